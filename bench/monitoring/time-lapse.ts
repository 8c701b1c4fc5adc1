// A proxy in front of Prometheus that has a clock of its own. The command goes by its server's clock, so with one that
// moves on a step at each request, it follows for days in minutes, and still asks for each step alone.
import { EventEmitter, once } from 'node:events';
import { createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { STEP_S } from './servers.js';

/** Times are in seconds. */
export class TimeLapse {
  private readonly server = createServer((...exchange) => void this.pass(...exchange));
  private readonly events = new EventEmitter();
  /** Requests for later steps wait. */
  private until: number;
  private asked = -Infinity;

  /** The history ends at `present`. */
  constructor(
    private readonly prometheus: string,
    private readonly present: number,
  ) {
    this.until = present;
  }

  async listen(): Promise<string> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  /** Lets the steps up to a time through, and waits until they have been learned, which is when the next is asked for. */
  async runTo(time: number): Promise<void> {
    this.until = time;
    this.events.emit('moved');
    while (this.asked <= time) await once(this.events, 'asked');
  }

  close(): void {
    this.server.close().closeAllConnections();
  }

  private async pass(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const { method, headers, url = '' } = incoming;
    const body = await text(incoming);
    const parameters = new URLSearchParams(body || url.split('?')[1]);
    const end = (this.asked = Number(parameters.get('end')));
    this.events.emit('asked');
    while (end > this.until) await once(this.events, 'moved');
    const date = new Date(1000 * (end < this.present ? this.present : end + STEP_S)).toUTCString();
    request(this.prometheus + url, { method, headers }, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode ?? 502, { ...reply.headers, date })),
    )
      .on('error', () => outgoing.destroy())
      .end(body);
  }
}
