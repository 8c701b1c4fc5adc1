// Who may ask.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { Refusal } from './reply.js';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export const TOKEN_RULE = 'printable ASCII text with no spaces';
export const isToken = (value: unknown): boolean => typeof value === 'string' && /^[!-~]+$/.test(value);

export const PUBLIC_URL_RULE = 'an http or https address, with no login, query or fragment';
export const isPublicUrl = (value: unknown): boolean =>
  typeof value === 'string' && URL.canParse(value) && /^https?:\/\/[^@?#]+$/.test(value);

/** No other name counts, since what it stands for can change. */
export function isLoopback(host: string): boolean {
  const address = host.replace(/^\[(.*)\]$/, '$1');
  const family = isIP(address);
  return family ? LOOPBACK.check(address, family === 6 ? 'ipv6' : 'ipv4') : host.toLowerCase() === 'localhost';
}

/**
 * A page of another site can point its own name at loopback, and would then be free to read the answers. Any port
 * passes, since a tunnel changes it. `publicName` is that of a proxy in front.
 */
export function requireOwnHost({ host = '' }: IncomingHttpHeaders, publicName: string | undefined): void {
  const name = host.replace(/:\d*$/, '').toLowerCase();
  if (!isLoopback(name) && name !== publicName)
    throw new Refusal(403, "the Host header is not this server's own; behind a proxy, give it its public URL");
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** A program sends the token as a bearer's. A browser asks its user, and sends it as a password. */
export function hasToken({ authorization = '' }: IncomingHttpHeaders, token: string): boolean {
  const [, scheme = '', given = ''] = /^(\w+) +(.*)$/.exec(authorization) ?? [];
  const password = (): string => String(Buffer.from(given, 'base64')).replace(/^[^:]*:/, '');
  return timingSafeEqual(digest(scheme.toLowerCase() === 'basic' ? password() : given), digest(token));
}

export function tokenNeeded(): Refusal {
  return new Refusal(401, 'send the token as "Authorization: Bearer …", or as the password of any user', {
    'www-authenticate': 'Basic realm="slants", charset="UTF-8"',
  });
}
