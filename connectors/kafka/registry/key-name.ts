// The name of a series whose key has a schema. It leaves out the schema's id and the fields that are null, so that it
// outlasts a change of schema.

const EXACT_DIGITS = 15;

/** Whether no other key could have come to the same: a long or a decimal may have been rounded. */
function isExact(value: unknown): boolean {
  if (typeof value !== 'number') return Object.values(typeof value === 'object' ? (value ?? {}) : {}).every(isExact);
  return Number.isInteger(value) ? Number.isSafeInteger(value) : Number(value.toPrecision(EXACT_DIGITS)) === value;
}

function spell(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value)) return JSON.stringify(value);
  const [first] = Object.keys(value);
  const filled = Object.entries(value).filter(([, inner]) => inner !== null);
  if (filled.length === 1 && filled[0][0] === first) return spell(filled[0][1]);
  return JSON.stringify(Object.fromEntries(filled.sort(([a], [b]) => (a < b ? -1 : 1))));
}

/** `{ host: 'web-1' }` is `web-1`, and several fields are JSON. `payload` is what `key` was decoded from. */
export function keyName(key: unknown, payload: Buffer): string {
  // Half of a surrogate pair would come back from the state topic as another key.
  return isExact(key) ? Buffer.from(spell(key)).toString() : `#${payload.toString('hex')}`;
}
