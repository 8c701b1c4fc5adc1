// The requests of a schema registry's REST API that a reader needs.
import type { SecureContextOptions } from 'node:tls';
import { SlantsError } from '../../../src/errors.js';
import { KafkaError } from '../errors.js';
import type { SchemaId } from './framing.js';
import { RegistryServer } from './server.js';

export interface Access {
  /** Like `https://registry.example.com`, with a path if the API is under one. Several, or commas, give its replicas. */
  url: string | readonly string[];
  /** With `password`, for basic authentication: an API key and its secret. */
  username?: string;
  password?: string;
  /** A bearer token, in place of those two. */
  token?: string;
  /** For `https`: the authorities to trust (`ca`), and a client's `cert` and `key`. */
  tls?: SecureContextOptions;
}

/** A schema, and the text of all that it refers to by name. Each reference comes after those that it needs. */
export interface Schemas {
  type: string;
  text: string;
  references: Map<string, string>;
}

interface Entry {
  schema: string;
  schemaType?: string;
  references?: { name: string; subject: string; version: number }[];
}

/** Whatever was given may hold a secret, so it is never quoted. */
function refuse(rule: string): never {
  throw new SlantsError('option', `schemaRegistry: ${rule}.`);
}

function authorization({ username, password, token }: Access): Record<string, string> {
  if (token && username) refuse('give a token or a username, not both');
  if (!username !== !password) refuse('a username and a password go together');
  if (token && /[^!-~]/.test(token)) refuse('the token must be printable ASCII with no spaces');
  if (token) return { authorization: `Bearer ${token}` };
  return username ? { authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` } : {};
}

function baseOf(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) refuse('the URL must start with http:// or https://');
  if (url.username || url.password) refuse('the URL must hold no login; give the username and password apart');
  return url.origin + url.pathname.replace(/\/+$/, '');
}

export class RegistryApi {
  /** The last to fail comes last. */
  private servers: RegistryServer[];

  constructor(access: Access) {
    const urls = String(access.url).split(',').map(baseOf);
    const headers = { accept: 'application/vnd.schemaregistry.v1+json, application/json', ...authorization(access) };
    this.servers = urls.map((url) => new RegistryServer(url, headers, access.tls));
  }

  /** Fails with a `KafkaError` if the registry is at fault, and with `UnknownSchema` if it says that there is no such id. */
  async schemas(id: SchemaId): Promise<Schemas> {
    const references = new Map<string, string>();
    const asked = new Set<string>();
    const follow = async (entry: Entry): Promise<void> => {
      for (const { name, subject, version } of entry.references ?? []) {
        if (asked.has(name)) continue;
        asked.add(name);
        const path = `/subjects/${encodeURIComponent(subject)}/versions/${Number(version)}?deleted=true`;
        const referred = await this.get(path, `version ${version} of "${subject}", which schema ${id} refers to`);
        await follow(referred);
        references.set(name, referred.schema);
      }
    };
    const entry = await this.get(`/schemas/${typeof id === 'number' ? 'ids' : 'guids'}/${id}`, `schema ${id}`);
    await follow(entry);
    return { type: entry.schemaType ?? 'AVRO', text: entry.schema, references };
  }

  private async get(path: string, what: string): Promise<Entry> {
    const outages: KafkaError[] = [];
    for (const server of this.servers) {
      try {
        return (await server.get(path, what)) as unknown as Entry;
      } catch (error) {
        if (!(error instanceof KafkaError && error.code === 'connection')) throw error;
        outages.push(error);
        this.servers = [...this.servers.filter((other) => other !== server), server];
      }
    }
    throw new KafkaError('connection', outages.map(({ message }) => message).join(' '), outages[0].cause);
  }
}
