// Access tokens by OAuth 2's client credentials grant (RFC 6749, section 4.4).
import { messageOf } from '../failure.js';

export interface ClientCredentials {
  url: string;
  id: string;
  secret: string;
  scope?: string;
}

const ANSWER_MS = 10_000;
/** A token is used for this share of its life. */
const USED_SHARE = 0.5;
/** Of a token whose life isn't stated. */
const ASSUMED_SECONDS = 60;

async function requestToken({
  url,
  id,
  secret,
  scope,
}: ClientCredentials): Promise<{ token: string; seconds: number }> {
  const endpoint = `the token endpoint at ${new URL(url).origin}`;
  const answer = await fetch(url, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa(`${encodeURIComponent(id)}:${encodeURIComponent(secret)}`)}` },
    body: new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) }),
    redirect: 'error',
    signal: AbortSignal.timeout(ANSWER_MS),
  }).catch((error: Error) => {
    throw new Error(`can't reach ${endpoint}: ${messageOf(error.cause ?? error) || 'the connection was refused'}`);
  });
  const { access_token: token, expires_in: seconds, error } = Object(await answer.json().catch(() => ({})));
  if (answer.ok && typeof token === 'string') return { token, seconds: Number(seconds) || ASSUMED_SECONDS };
  throw new Error(
    `${endpoint} answered ${answer.status} with no token${typeof error === 'string' ? ` (${error})` : ''}`,
  );
}

/** Gives the present token. All connections share it, and the request for the next. */
export function tokenSource(credentials: ClientCredentials): () => Promise<string> {
  let token: Promise<string>;
  let renewAt = 0;
  const renew = async (): Promise<string> => {
    renewAt = Infinity;
    let seconds = 0;
    try {
      const granted = await requestToken(credentials);
      seconds = granted.seconds;
      return granted.token;
    } finally {
      renewAt = Date.now() + USED_SHARE * 1000 * seconds;
    }
  };
  return () => (Date.now() < renewAt ? token : (token = renew()));
}
