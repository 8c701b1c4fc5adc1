// The server of `slants watch --serve`. It starts before the input is opened, so a saved state is shown at once.
import type { LiveServer } from '../../connectors/server/index.js';
import type { ModelState } from '../../src/state/model-state.js';
import { type ServeFlags, startServer } from '../flags/serve.js';
import { say } from '../output/terminal.js';
import type { Run } from './run.js';

function activityOf({ ended, replaying, query }: Run): string {
  if (ended) return 'The input has ended';
  return !replaying ? 'Following' : query ? 'Learning the history' : 'Reading';
}

export async function serveRun(flags: ServeFlags, run: Run, state: ModelState): Promise<LiveServer | undefined> {
  const server = await startServer(flags, {
    state,
    title: run.title,
    health: () => ({ problem: run.stop.cause ? 'stopping' : run.query?.outage }),
    isReplaying: () => run.replaying,
    activity: () => activityOf(run),
  });
  if (server) say(`The live page is at ${server.link()}`);
  return server;
}

/** After the input has ended, a signal is the ordinary end. */
export async function keepServing({ stop }: Run): Promise<void> {
  if (stop.cause) return;
  say('Still serving. Ctrl-C stops it.');
  await stop.during(new Promise(() => {}));
}
