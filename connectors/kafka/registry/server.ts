// One address of a schema registry: a request to it, and which of its failures are whose.
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { get } from 'node:https';
import { text } from 'node:stream/consumers';
import type { SecureContextOptions } from 'node:tls';
import { KafkaError, reasonOf } from '../errors.js';

const ANSWER_MS = 10_000;
const LONGEST_REST_MS = 300_000;

interface Answer {
  status: number;
  body: string;
  retryAfter?: string | null;
}

/** The registry knows of no such schema, which is the message's fault. */
export class UnknownSchema extends Error {}

/** The login is good, but may not read this schema. */
export class ForbiddenSchema extends KafkaError {}

export class RegistryServer {
  /** Its last refusal, which stands for as long as it asked to be left alone. */
  private resting?: { until: number; error: KafkaError };

  constructor(
    private readonly url: string,
    private readonly headers: Record<string, string>,
    private readonly tls?: SecureContextOptions,
  ) {}

  /** The JSON of a schema. `what` names it in errors. */
  async get(path: string, what: string): Promise<Record<string, unknown>> {
    if (this.resting && performance.now() < this.resting.until) throw this.resting.error;
    const registry = `the schema registry at ${this.url}`;
    const { status, body, retryAfter } = await this.request(this.url + path).catch((error: Error) => {
      const reason = reasonOf(error.cause ?? error) || 'the connection was refused';
      throw new KafkaError('connection', `Can't reach ${registry}: ${reason}.`, error);
    });
    if (status === 401 || status === 403) {
      const message = `Can't log in to ${registry}, or may not read ${what}: it answered ${status}.`;
      throw new (status === 403 ? ForbiddenSchema : KafkaError)('login', message);
    }
    const entry = objectIn(body);
    if (status === 200 && typeof entry.schema === 'string') return entry;
    // Only the API's own codes say that a schema is unknown. A bare 404 comes from a proxy or a wrong path.
    if (status === 404 && /^404\d\d$/.test(String(entry.error_code)))
      throw new UnknownSchema(`${registry} has no ${what}`);
    const error = new KafkaError(
      'connection',
      `Can't get ${what} from ${registry}: it answered ${status} with no schema.`,
    );
    if (retryAfter) this.resting = { until: performance.now() + restOf(retryAfter), error };
    throw error;
  }

  /** `fetch` follows redirects and a program's proxy, but takes no certificates. */
  private async request(url: string): Promise<Answer> {
    const options = { headers: this.headers, signal: AbortSignal.timeout(ANSWER_MS) };
    if (!this.tls || !url.startsWith('https:')) {
      const answer = await fetch(url, options);
      return { status: answer.status, body: await answer.text(), retryAfter: answer.headers.get('retry-after') };
    }
    const request = get(url, { ...this.tls, ...options, agent: false });
    const [answer] = (await once(request, 'response')) as [IncomingMessage];
    request.on('error', (error) => answer.destroy(error));
    return { status: answer.statusCode ?? 0, body: await text(answer), retryAfter: answer.headers['retry-after'] };
  }
}

/** The milliseconds in a `Retry-After`, which is seconds or a date. */
function restOf(header: string): number {
  const milliseconds = /^\d+$/.test(header) ? 1000 * Number(header) : Date.parse(header) - Date.now();
  return Math.min(milliseconds || 0, LONGEST_REST_MS);
}

function objectIn(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}
