import type { Command } from 'commander';
import { isLoopback, isPublicUrl, isToken, PUBLIC_URL_RULE, TOKEN_RULE } from '../../connectors/server/access.js';
import type { LiveServer, LiveServerOptions } from '../../connectors/server/index.js';
import { UsageError } from '../failure.js';
import { port } from './values.js';

export interface ServeFlags {
  serve?: number;
  serveHost?: string;
  serveUrl?: string;
  serveWithoutToken?: boolean;
}

const TOKEN = 'SLANTS_SERVE_TOKEN';

export function addServeFlags(command: Command): Command {
  return command
    .optionsGroup(`The live page (callers must send ${TOKEN}, if that is set):`)
    .option('--serve <port>', 'serve a live page, /api/keys, /api/ask, /api/incidents, /metrics and /health', port)
    .option('--serve-host <address>', 'the address to listen on; any but loopback needs the token (default: 127.0.0.1)')
    .option('--serve-without-token', 'let anyone who can reach --serve-host read everything')
    .option('--serve-url <url>', 'the address that people reach it at, as through a proxy; alerts link there');
}

/** Starts the server of `--serve`, if that is given. */
export async function startServer(
  { serve, serveHost: host, serveUrl: publicUrl, serveWithoutToken: withoutToken }: ServeFlags,
  options: Pick<LiveServerOptions, 'state' | 'title' | 'health' | 'isReplaying' | 'activity'>,
): Promise<LiveServer | undefined> {
  if (serve === undefined) {
    const others = { host, url: publicUrl, 'without-token': withoutToken };
    const stray = Object.entries(others).find(([, given]) => given !== undefined);
    if (stray) throw new UsageError(`--serve-${stray[0]} needs --serve`);
    return undefined;
  }
  const token = process.env[TOKEN]?.trim() || undefined;
  if (token !== undefined && !isToken(token)) throw new UsageError(`${TOKEN} must be ${TOKEN_RULE}`);
  // Commander would quote a bad value, with any password in it.
  if (publicUrl !== undefined && !isPublicUrl(publicUrl))
    throw new UsageError(`--serve-url must be ${PUBLIC_URL_RULE}`);
  if (host && !isLoopback(host) && token === undefined && !withoutToken) {
    const remedy = `set ${TOKEN}, or add --serve-without-token`;
    throw new UsageError(`--serve-host ${host} can be reached from other machines: ${remedy}`);
  }
  const { liveServer } = await import('../../connectors/server/index.js');
  return liveServer({ ...options, port: serve, host, publicUrl, token, withoutToken });
}
