// From a request to its reply: the checks that every route shares, and the form of a refusal.
import type { IncomingMessage, RequestListener } from 'node:http';
import { show, SlantsError } from '../../src/errors.js';
import { hasToken, requireOwnHost, tokenNeeded } from './access.js';
import { json, Refusal, type Reply, text } from './reply.js';
import type { Route } from './routes.js';

export interface Health {
  /** What is wrong, if anything. It makes /health answer 503. */
  problem?: string;
  /** What /health says. By default the problem, or `ok`. */
  text?: string;
}

interface Rules {
  routes: Map<string, Route>;
  health(): Health;
  token?: string;
  /** Whether it listens on loopback, and the name that a proxy in front gives it. */
  loopback: boolean;
  publicName?: string;
}

/** The page runs only its own script, and reaches only this server, whatever a key holds. */
const POLICY = [
  ...["default-src 'none'", "script-src 'self'", "style-src 'self' 'unsafe-inline'", "connect-src 'self'"],
  ...['img-src data:', "base-uri 'none'", "form-action 'none'", "frame-ancestors 'none'"],
];
const HEADERS = {
  'content-security-policy': POLICY.join('; '),
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
};

async function replyTo({ method, url = '', headers }: IncomingMessage, rules: Rules): Promise<Reply> {
  const { routes, token } = rules;
  if (rules.loopback) requireOwnHost(headers, rules.publicName);
  if (method !== 'GET' && method !== 'HEAD')
    throw new Refusal(405, `the server is read-only, so it takes no ${method}`, { allow: 'GET, HEAD' });
  const [, path, query] = /^([^?]*)(.*)$/s.exec(url) as string[];
  const isAllowed = token === undefined || hasToken(headers, token);
  // A probe has no token, and learns only whether all is well.
  if (path === '/health' || path === '/healthz') {
    const { problem, text: detail = problem ?? 'ok' } = rules.health();
    return text(`${isAllowed ? detail : problem ? 'unhealthy' : 'ok'}\n`, problem ? 503 : 200);
  }
  if (!isAllowed) throw tokenNeeded();
  const route = routes.get(path);
  if (route) return route(new URLSearchParams(query));
  const known = '/, /api/keys, /api/ask, /api/incidents, /metrics and /health';
  throw new Refusal(404, `there is no ${show(path)}; there are ${known}`);
}

function refusalOf(error: unknown): Reply {
  const status = error instanceof Refusal ? error.status : error instanceof SlantsError ? 400 : 500;
  const message = error instanceof Error ? error.message : String(error);
  return { ...json({ error: message }, error instanceof Refusal ? error.headers : undefined), status };
}

export function handlerOf(rules: Rules): RequestListener {
  return (request, response) => {
    replyTo(request, rules)
      .catch(refusalOf)
      .then(({ status = 200, type, body, headers }) =>
        response.writeHead(status, { ...HEADERS, ...headers, 'content-type': type }).end(body),
      )
      .catch(() => response.destroy());
  };
}
