// One call of Prometheus's query_range.
import { type Answer, type Series, seriesOf } from './answer.js';
import { type Endpoint, PrometheusError } from './endpoint.js';

/** In milliseconds. Both ends are included. */
export interface Range {
  start: number;
  end: number;
  step: number;
}

/** The series, or a failure that a shorter range may not have. */
export type RangeResult = { series: Series[]; warnings: string[] } | { failure: PrometheusError };

/** Prometheus gives a query up after two minutes, and then says so. */
const TIMEOUT_MS = 130_000;
/** Proxies refuse long addresses, and some allow only GET. */
const LONGEST_GET = 2000;
const TOO_MUCH = /resolution|too many|too long|exceed/i;

function parsed(text: string): Partial<Answer> {
  try {
    return Object(JSON.parse(text)) as Answer;
  } catch {
    return {};
  }
}

export async function queryRange(
  endpoint: Endpoint,
  query: string,
  { start, end, step }: Range,
  signal: AbortSignal,
): Promise<RangeResult> {
  const seconds = (ms: number): string => String(ms / 1000);
  const form = String(new URLSearchParams({ query, start: seconds(start), end: seconds(end), step: seconds(step) }));
  const common = { timeoutMs: TIMEOUT_MS, signal };
  const reply = await (form.length <= LONGEST_GET
    ? endpoint.request(`/api/v1/query_range?${form}`, { ...common, method: 'GET' })
    : endpoint.request('/api/v1/query_range', {
        ...common,
        method: 'POST',
        body: form,
        type: 'application/x-www-form-urlencoded',
      }));
  if (reply.text === undefined)
    return { failure: new PrometheusError('query', `the answer of ${endpoint.name} is too large. Narrow the query.`) };

  const answer = parsed(reply.text);
  const series = reply.status === 200 ? seriesOf(answer) : undefined;
  if (series) return { series, warnings: Array.isArray(answer.warnings) ? answer.warnings.map(String) : [] };
  if (reply.status === 504) return { failure: endpoint.failure(reply) };
  if (answer.status !== 'error') throw endpoint.failure(reply);
  const isRefusal = reply.status === 400 || reply.status === 422;
  const failure = isRefusal
    ? new PrometheusError('query', `${endpoint.name} refused the query: ${answer.error}`)
    : new PrometheusError('unavailable', `${endpoint.name} could not answer: ${answer.error}`);
  if (reply.status === 422 || answer.errorType === 'timeout' || (isRefusal && TOO_MUCH.test(failure.message)))
    return { failure };
  throw failure;
}
