// What each path answers. No route changes anything.
import type { Board } from './board.js';
import { Budget } from './budget.js';
import { metricsOf } from './metrics.js';
import { pageFile } from './page-files.js';
import { Parameters } from './parameters.js';
import { answerOf, MOST_FORECASTS, QUESTION, questionOf } from './question.js';
import { json, type Reply } from './reply.js';
import type { LatestRecord, Series } from './series.js';
import { detailOf, type Overview, overviewOf } from './views.js';

export type Route = (query: URLSearchParams) => Promise<Reply>;

interface Site {
  board: Board;
  metricKeys: number;
  heading(): Pick<Overview, 'title' | 'activity' | 'problem'>;
}

const KEYS_A_PAGE = 1000;
/** A restored series that has had no row must be asked for its steps, which costs about as much as this many more. */
const ASKING = 200;

/** A page ends early if its records hold many steps. The `link` header leads on from there. */
function keysPage(board: Board, parameters: Parameters): Reply {
  const [search, offset = 0] = [parameters.text('search'), parameters.whole('offset', 0)];
  const limit = parameters.whole('limit', 1, KEYS_A_PAGE) ?? KEYS_A_PAGE;
  const keys = board.keys(search);
  const records: LatestRecord[] = [];
  let [end, forecasts] = [offset, 0];
  for (; end < Math.min(keys.length, offset + limit) && forecasts < MOST_FORECASTS; end++) {
    for (const { record, trail } of board.seriesOf(keys[end])) {
      records.push(record);
      if (!trail.latest) forecasts += ASKING;
      forecasts += record.next.length * (1 + (record.next[0]?.percentiles?.length ?? 0));
    }
  }
  const next = new URLSearchParams({ ...(search && { search }), offset: String(end), limit: String(limit) });
  const link = end < keys.length && { link: `<?${next}>; rel="next"` };
  return json(records, { 'x-total-count': String(keys.length), ...link });
}

export function routesOf({ board, metricKeys, heading }: Site): Map<string, Route> {
  // With budgets of their own, scrapes go on while the page or a program asks too much.
  const [api, page, scrapes] = [new Budget(), new Budget(), new Budget()];
  const route =
    (budget: Budget, known: string[], answer: (parameters: Parameters) => Reply): Route =>
    (query) =>
      budget.spend(() => answer(new Parameters(query, known)));
  const named = (given: Parameters): Series => board.find(given.text('key'), given.text('series'));
  const overview = (given: Parameters): Overview =>
    overviewOf(board, heading(), given.text('search') ?? '', given.whole('offset', 0) ?? 0);
  return new Map<string, Route>([
    ['/api/keys', route(api, ['search', 'offset', 'limit'], (given) => keysPage(board, given))],
    ['/api/ask', route(api, QUESTION, (given) => json(answerOf(named(given), questionOf(given))))],
    ['/api/incidents', route(api, ['key'], (given) => json(board.incidents(given.text('key'))))],
    ['/metrics', () => scrapes.spend(() => metricsOf(board, metricKeys))],
    ['/', () => page.spend(() => pageFile('index.html'))],
    ['/page.js', () => page.spend(() => pageFile('page.js'))],
    ['/page.css', () => page.spend(() => pageFile('page.css'))],
    ['/view/overview', route(page, ['search', 'offset'], (given) => json(overview(given)))],
    ['/view/series', route(page, QUESTION, (given) => json(detailOf(board, named(given), questionOf(given))))],
  ]);
}
