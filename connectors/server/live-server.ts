// A `Board` reads the models' states, and keeps a `Trail` for each series. The routes answer from it, and the handler
// stands before them.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { hostname } from 'node:os';
import { type MonoTypeOperatorFunction, tap } from 'rxjs';
import { show, SlantsError } from '../../src/errors.js';
import { BOOLEAN, OptionReader } from '../../src/options.js';
import { isModelState } from '../../src/state/model-state.js';
import { isLoopback, isPublicUrl, isToken, PUBLIC_URL_RULE, TOKEN_RULE } from './access.js';
import { Board, type Shown, type States } from './board.js';
import { handlerOf, type Health } from './handler.js';
import { routesOf } from './routes.js';

export interface LiveServerOptions {
  /** The model's state, or the `states` of a `kafkaProcessor`. */
  state: States;
  /** 0 takes any that is free. */
  port: number;
  /** The address to listen on (`'127.0.0.1'`). Any but loopback needs a `token`, or `withoutToken`. */
  host?: string;
  /** What callers must send: as a bearer token, or in a browser as the password. */
  token?: string;
  /** Lets anyone who can reach the address read everything. */
  withoutToken?: boolean;
  /** The address that people reach it at, as through a proxy. Links lead there, and its name passes as a `Host`. */
  publicUrl?: string;
  /** The page's heading. */
  title?: string;
  /** The most keys in /metrics (2,000). */
  metricKeys?: number;
  /** Asked at each request of /health, and by the page. */
  health?: () => Health;
  /** Says whether the rows are history, whose incidents may be long over. This package's sources say so themselves. */
  isReplaying?: () => boolean | undefined;
  /** A few words for the page on what the process is doing. */
  activity?: () => string | undefined;
}

export interface LiveServer {
  /** Where the page is, with no slash at the end. */
  readonly url: string;
  /** The one that it listens on. */
  readonly port: number;
  /** An operator that shows what passes through it. One goes after the model, and one after `incidents()`. */
  readonly show: <T extends Shown>() => MonoTypeOperatorFunction<T>;
  /** Shows one value, as from a processor's `onEvent`. */
  readonly add: (value: Shown) => void;
  /** The address of one key's page. It is made for `alertmanagerSink`. */
  readonly link: (key?: string, series?: string) => string;
  close(): Promise<void>;
}

const KNOWN = [
  ...(['state', 'port', 'host', 'token', 'withoutToken', 'publicUrl'] as const),
  ...(['title', 'metricKeys', 'health', 'isReplaying', 'activity'] as const),
];
const METRIC_KEYS = 2000;
/** Idle and slow callers can't hold more than this, or for longer. */
const [MOST_CONNECTIONS, PATIENCE_MS] = [256, 30_000];

function checkOptions(options: LiveServerOptions): void {
  const reader = new OptionReader('liveServer', options, KNOWN);
  const { state, port, host = '127.0.0.1', token, publicUrl } = options;
  if (!isModelState(state) && !(state instanceof Map))
    reader.refuse('state', 'a modelState(), or a Map of them', state);
  if (!Number.isInteger(port) || port < 0 || port > 65535)
    reader.refuse('port', 'a whole number from 0 to 65535', port);
  for (const name of ['host', 'title'] as const)
    reader.checked(name, 'text', (value) => typeof value === 'string' && value !== '');
  reader.checked('withoutToken', ...BOOLEAN);
  reader.whole('metricKeys', 0);
  for (const name of ['health', 'isReplaying', 'activity'] as const) reader.callback(name);
  // These don't quote the value, which may hold a secret.
  const refuse = (cause: string): never => {
    throw new SlantsError('option', `liveServer: ${cause}`);
  };
  if (token !== undefined && !isToken(token)) refuse(`token must be ${TOKEN_RULE}`);
  if (publicUrl !== undefined && !isPublicUrl(publicUrl)) refuse(`publicUrl must be ${PUBLIC_URL_RULE}`);
  if (!isLoopback(host) && token === undefined && !options.withoutToken)
    refuse(`host ${show(host)} can be reached from other machines, so it needs a token, or withoutToken: true`);
}

function urlOf(host: string, { address, port }: AddressInfo): string {
  const name = address === '0.0.0.0' || address === '::' ? hostname() : isIPv6(host) ? `[${host}]` : host;
  return `http://${name}:${port}`;
}

/**
 * Serves a running model, read-only: a live page, its keys, its open incidents, answers to questions, and metrics.
 * It listens until it is closed, whether or not the feed has ended.
 *
 * @example
 * const state = modelState();
 * const server = await liveServer({ port: 8080, state });
 * rows$.pipe(slantsByKey({ key: 'host', target: 'cpu', state }), server.show(), incidents(), server.show()).subscribe();
 */
export async function liveServer(options: LiveServerOptions): Promise<LiveServer> {
  checkOptions(options);
  const { state, port, host = '127.0.0.1', token, publicUrl, title = 'Live feed', metricKeys = METRIC_KEYS } = options;
  const { health = (): Health => ({}), activity } = options;
  const board = new Board(state, options.isReplaying);
  const routes = routesOf({
    board,
    metricKeys,
    heading: () => ({ title, activity: activity?.(), problem: health().problem }),
  });
  const publicName = publicUrl && new URL(publicUrl).hostname;
  const server = createServer(handlerOf({ routes, health, token, loopback: isLoopback(host), publicName }));
  server.setTimeout(PATIENCE_MS).maxConnections = MOST_CONNECTIONS;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new Error(`can't serve on ${host}:${port}: ${(error as Error).message}`, { cause: error });
  }
  const address = server.address() as AddressInfo;
  const url = publicUrl?.replace(/\/+$/, '') ?? urlOf(host, address);
  return {
    url,
    port: address.port,
    show: () => tap((value) => board.add(value)),
    add: (value) => board.add(value),
    link(key, series) {
      const names = new URLSearchParams({ ...(key !== undefined && { key }), ...(series !== undefined && { series }) });
      return names.size > 0 ? `${url}/#${names}` : `${url}/`;
    },
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
