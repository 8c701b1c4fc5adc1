import { readFileSync } from 'node:fs';
import { type ConnectionOptions, createSecureContext, rootCertificates, type SecureContextOptions } from 'node:tls';
import type { SASLOptions } from 'kafkajs';
import type { SchemaRegistryOptions } from '../../connectors/kafka/index.js';
import { messageOf, UsageError } from '../failure.js';
import type { SecurityFlags } from './flags.js';
import { tokenSource } from './oauth.js';

function read(flag: string, file?: string): string | undefined {
  try {
    return file === undefined ? undefined : readFileSync(file, 'utf8');
  } catch (error) {
    // The value is left out: it may be a secret that was given in place of its file.
    throw new Error(`Can't read the file of ${flag} (${(error as NodeJS.ErrnoException).code}).`, { cause: error });
  }
}

function certificates({ tlsCa, tlsCert, tlsKey }: SecurityFlags): SecureContextOptions & { ca?: string; key?: string } {
  if (!tlsCert !== !tlsKey) throw new UsageError('--tls-cert and --tls-key go together.');
  const [ca, cert, key] = [read('--tls-ca', tlsCa), read('--tls-cert', tlsCert), read('--tls-key', tlsKey)];
  if (ca?.includes('CERTIFICATE-----') === false) throw new Error('The file of --tls-ca holds no PEM certificate.');
  return { ca, cert, key, passphrase: process.env.KAFKA_TLS_KEY_PASSPHRASE };
}

export function tlsOptions(flags: SecurityFlags): ConnectionOptions | undefined {
  if (!flags.tls && !flags.tlsCa && !flags.tlsCert && !flags.tlsKey) return undefined;
  const given = certificates(flags);
  try {
    return { secureContext: createSecureContext(given) };
  } catch (error) {
    const hint = given.key?.includes('ENCRYPTED') ? ' The key has a passphrase: check KAFKA_TLS_KEY_PASSPHRASE.' : '';
    throw new Error(`Can't use --tls-cert and --tls-key: ${messageOf(error)}.${hint}`, { cause: error });
  }
}

function userOf({ saslUsername, saslPasswordFile }: SecurityFlags): { username: string; password: string } {
  if (!saslUsername) throw new UsageError('--sasl needs a user: give --sasl-username, or set KAFKA_SASL_USERNAME.');
  const password =
    read('--sasl-password-file', saslPasswordFile)?.replace(/\r?\n$/, '') ?? process.env.KAFKA_SASL_PASSWORD;
  if (!password)
    throw new UsageError('--sasl needs a password: give --sasl-password-file, or set KAFKA_SASL_PASSWORD.');
  return { username: saslUsername, password };
}

/** The file is read for each login, since whoever wrote it renews it. */
function tokenIn(file: string): string {
  const token = read('--sasl-token-file', file)?.trim();
  if (!token) throw new Error('The file of --sasl-token-file is empty.');
  return token;
}

function tokensOf(flags: SecurityFlags): () => string | Promise<string> {
  const { saslTokenFile: file, saslTokenUrl: url = '', saslScope: scope } = flags;
  if (!file === !url) throw new UsageError('--sasl oauthbearer needs either --sasl-token-file or --sasl-token-url.');
  if (file) return (tokenIn(file), () => tokenIn(file));
  if (!/^https?:\/\/[^/@]+(\/|$)/.test(url) || !URL.canParse(url))
    throw new UsageError('--sasl-token-url must start with http:// or https://, and hold no login.');
  const { username: id, password: secret } = userOf(flags);
  return tokenSource({ url, id, secret, scope });
}

export function saslOptions(flags: SecurityFlags): SASLOptions | undefined {
  const { sasl: mechanism, saslExtensions: extensions } = flags;
  if (!mechanism && flags.saslPasswordFile)
    throw new UsageError('--sasl-password-file needs --sasl, to name the mechanism.');
  if (flags.saslScope && !flags.saslTokenUrl) throw new UsageError('--sasl-scope needs --sasl-token-url.');
  if (mechanism === 'oauthbearer') {
    const token = tokensOf(flags);
    return { mechanism, oauthBearerProvider: async () => ({ value: await token(), extensions }) };
  }
  if (flags.saslTokenFile || flags.saslTokenUrl || extensions)
    throw new UsageError('--sasl-token-file, --sasl-token-url and --sasl-extensions need --sasl oauthbearer.');
  return mechanism && ({ mechanism, ...userOf(flags) } as SASLOptions);
}

/** A registry may have a public certificate where the brokers have a private one, so it is trusted with either. */
function registryTls(flags: SecurityFlags): SecureContextOptions | undefined {
  const { ca, ...client } = certificates(flags);
  if (!ca) return client.cert ? client : undefined;
  const extra = read('NODE_EXTRA_CA_CERTS', process.env.NODE_EXTRA_CA_CERTS || undefined);
  return { ...client, ca: [ca, ...rootCertificates, ...(extra ? [extra] : [])] };
}

export function registryAccess(url: string, flags: SecurityFlags): SchemaRegistryOptions {
  if (/\/\/[^/]*@/.test(url))
    throw new UsageError(
      '--schema-registry takes no login: set SCHEMA_REGISTRY_USERNAME and SCHEMA_REGISTRY_PASSWORD.',
    );
  const { SCHEMA_REGISTRY_USERNAME: username, SCHEMA_REGISTRY_PASSWORD: password } = process.env;
  return { url, username, password, token: process.env.SCHEMA_REGISTRY_TOKEN, tls: registryTls(flags) };
}
