// What a route answers with, and how it refuses.

export interface Reply {
  status?: number;
  type: string;
  body: string | Buffer;
  headers?: Record<string, string>;
}

export const json = (value: unknown, headers?: Reply['headers']): Reply => ({
  type: 'application/json',
  body: JSON.stringify(value),
  headers,
});

export const text = (body: string, status?: number): Reply => ({ status, type: 'text/plain; charset=utf-8', body });

/** A request that gets no answer. The caller is told why. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers?: Reply['headers'],
  ) {
    super(message);
  }
}
