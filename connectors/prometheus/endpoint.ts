// One server's HTTP API: its address, the login, its clock, and failures in words that hold no secret.
import { sameInAllCopies } from '../../src/copies.js';
import { SlantsError } from '../../src/errors.js';

/** How to log in: with a bearer token, or with a name and a password. */
export interface Access {
  token?: string;
  username?: string;
  password?: string;
  /** More headers for each request, such as `X-Scope-OrgID`. */
  headers?: Record<string, string>;
}

export const ACCESS_OPTIONS = ['token', 'username', 'password', 'headers'] as const;

/** Something that did not stop the work: an `outage` and its end, or a `warning`. */
export interface MonitoringNotice {
  kind: 'outage' | 'recovered' | 'warning';
  message: string;
}

export function warnOfNotice({ message }: MonitoringNotice): void {
  process.emitWarning(message, 'MonitoringNotice');
}

/** The server refused the `query` or the `login`, is `unavailable`, or gave an `answer` that can't be used. */
export class PrometheusError extends Error {
  static {
    sameInAllCopies(this, 'PrometheusError');
  }

  override readonly name = 'PrometheusError';

  constructor(
    readonly code: 'query' | 'login' | 'unavailable' | 'answer',
    message: string,
  ) {
    super(message);
  }
}

export interface Reply {
  status: number;
  /** Absent if it was over the limit. */
  text?: string;
}

interface Request {
  method: 'GET' | 'POST';
  body?: string;
  type?: string;
  timeoutMs: number;
  signal?: AbortSignal;
}

const MOST_BYTES = 128 << 20;
/** A `Date` header has whole seconds and takes time to arrive, so a smaller difference of clocks shows nothing. */
const LEAST_SKEW_MS = 3000;

function baseOf(url: unknown, refuse: (fault: string) => never): string {
  const parsed = typeof url === 'string' && URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed || !/^https?:$/.test(parsed.protocol)) return refuse('url must start with http:// or https://');
  if (parsed.username || parsed.password) return refuse('url must hold no login; give username and password');
  if (parsed.search || parsed.hash) return refuse('url must be an address with any path prefix, and no ? or #');
  return parsed.href.replace(/\/*(\/api\/v[12](\/query_range|\/query|\/alerts)?\/?)?$/, '');
}

function headersOf({ token, username, password, headers }: Access, refuse: (fault: string) => never): Headers {
  if ([token, username, password].some((value) => value !== undefined && typeof value !== 'string'))
    refuse('token, username and password must be text');
  if (token && (username || password)) refuse('give a token, or a username and a password, but not both');
  if (password && !username) refuse('a password needs a username');
  const basic = username && `Basic ${Buffer.from(`${username}:${password ?? ''}`).toString('base64')}`;
  const authorization = token ? `Bearer ${token.trim()}` : basic;
  try {
    return new Headers({ ...(authorization && { authorization }), ...headers });
  } catch {
    // The error would quote the value.
    return refuse('the token or a header has a character that HTTP does not allow');
  }
}

async function textOf({ body }: Response): Promise<string | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    if ((size += chunk.length) > MOST_BYTES) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

/** Why `fetch` failed, which it keeps in the error's cause. */
function causeOf(error: unknown): string {
  const { cause, message } = error as Error & { cause?: NodeJS.ErrnoException };
  return cause?.code === 'ECONNREFUSED' ? 'the connection was refused' : cause?.message || cause?.code || message;
}

export class Endpoint {
  readonly url: string;
  /** Like `Prometheus at http://localhost:9090`. */
  readonly name: string;
  private readonly headers: Headers;
  private skew = 0;

  constructor(operator: string, product: string, url: unknown, access: Access) {
    const refuse = (fault: string): never => {
      throw new SlantsError('option', `${operator}: ${fault}`);
    };
    this.url = baseOf(url, refuse);
    this.name = `${product} at ${this.url}`;
    this.headers = headersOf(access, refuse);
  }

  /** The time by the server's clock, as far as its answers have shown it. */
  now(): number {
    return Date.now() + this.skew;
  }

  /** Gives whatever the API itself may have answered. Other failures are thrown. */
  async request(path: string, { method, body, type, timeoutMs, signal }: Request): Promise<Reply> {
    const headers = new Headers(this.headers);
    if (type) headers.set('content-type', type);
    // AbortSignal.any would leave a little on the long-lived signal for each request.
    const ending = new AbortController();
    const end = (): void => ending.abort();
    const timer = setTimeout(end, timeoutMs);
    signal?.addEventListener('abort', end);
    try {
      signal?.throwIfAborted();
      const sent = Date.now();
      const response = await fetch(this.url + path, {
        method,
        body,
        headers,
        redirect: 'manual',
        signal: ending.signal,
      });
      this.readClock(response, sent);
      const text = await textOf(response);
      this.check(response);
      return { status: response.status, text };
    } catch (error) {
      if (error instanceof PrometheusError || signal?.aborted) throw error;
      const cause = ending.signal.aborted ? `it gave no answer in ${timeoutMs / 1000} s` : causeOf(error);
      throw new PrometheusError('unavailable', `${this.name} can't be reached: ${cause}`);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
    }
  }

  /** The error for a reply that the API's own terms don't explain. */
  failure({ status }: Reply): PrometheusError {
    if (status >= 500 || status === 429 || status === 408)
      return new PrometheusError('unavailable', `${this.name} is unavailable: HTTP ${status}`);
    const remedy = 'Check the address, and any path prefix.';
    return new PrometheusError('answer', `${this.name} did not answer as its API does: HTTP ${status}. ${remedy}`);
  }

  /** The server wrote its `Date` between `sent` and now. */
  private readClock({ headers }: Response, sent: number): void {
    const date = Date.parse(headers.get('date') ?? '');
    if (Number.isNaN(date)) return;
    const [least, most] = [date - Date.now(), date - sent];
    this.skew = most < -LEAST_SKEW_MS || least > LEAST_SKEW_MS ? least : 0;
  }

  private check({ status, headers }: Response): void {
    if (status === 401 || status === 403) {
      const fault = this.headers.has('authorization') ? 'refused the login' : 'needs a login';
      throw new PrometheusError('login', `${this.name} ${fault}: HTTP ${status}`);
    }
    // Following would turn a POST into a GET, and might take the headers to another host.
    if (status >= 300 && status < 400) {
      const target = headers.get('location')?.replace(/[?#].*/s, '');
      throw new PrometheusError('answer', `${this.name} redirects to ${target}. Give the final address.`);
    }
  }
}
