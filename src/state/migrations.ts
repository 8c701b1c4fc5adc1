// The one place where a state of version n becomes one of version n + 1, for files and for the Kafka state topic.
// A step works on plain data and imports none of the model, so it stays right however the model changes.
import { partsOfVersion2 } from './migrations/version-2.js';
import { partsOfVersion3 } from './migrations/version-3.js';
import { withFleets } from './migrations/version-3/incidents.js';
import type { StoredPart } from './part.js';

/** A record of the state topic, as JSON. */
type Fields = Record<string, unknown>;

interface Migration {
  /** A model's parts: a state file, or one key's bytes in a state topic. */
  parts(tree: never): unknown;
  /** The head of a partition of the state topic. */
  head(head: Fields): Fields;
}

/** The first takes version 1 to version 2, and so on. */
const MIGRATIONS: readonly Migration[] = [
  // Version 1 had no flags that shape rows. What else its head lacks stays unknown until the next commit.
  { parts: partsOfVersion2, head: (head) => ({ ...head, flags: {} }) },
  // Version 2 had no journal, and a head that counts none has its rows replayed from the input.
  { parts: (parts) => partsOfVersion3(withFleets(parts)), head: (head) => head },
];

/** What this release writes. */
export const FORMAT_VERSION = MIGRATIONS.length + 1;

export function migrateParts(version: number, tree: unknown): StoredPart[] {
  return MIGRATIONS.slice(version - 1).reduce((older, step) => step.parts(older as never), tree) as StoredPart[];
}

export function migrateHead(version: number, head: Fields): Fields {
  return MIGRATIONS.slice(version - 1).reduce((older, step) => step.head(older), head);
}
