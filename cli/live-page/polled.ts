/** A server that has hung must not leave old figures looking current. */
const TIMEOUT_MS = 20_000;

/** The server's refusal of a request, in its own words. */
export class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** One of the server's views, which is asked for again and again. Only the latest request's answer counts. */
export class Polled<View> {
  private asked = 0;

  constructor(private readonly path: string) {}

  /** Nothing, if a later request has been made meanwhile. */
  async get(parameters: URLSearchParams): Promise<View | undefined> {
    const serial = ++this.asked;
    // A login in the page's address would make fetch refuse a relative one.
    const url = new URL(`${this.path}?${parameters}`, location.origin + location.pathname);
    const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    const body: unknown = await response.json();
    if (serial !== this.asked) return undefined;
    if (!response.ok) throw new Refused(response.status, (body as { error: string }).error);
    return body as View;
  }
}
