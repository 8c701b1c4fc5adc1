import { show, SlantsError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { field, type Fields } from './fields.js';

const isValue = (value: unknown): boolean => typeof value === 'number' || value === null || value === undefined;

/** Each known input's values from the row at `index` on, with NaN where none is given. */
export function readKnown(names: readonly string[], fields: Fields, operator: string, index: number): number[][] {
  return names.map((name) => {
    const given = field(fields, name);
    const list = Array.isArray(given) || ArrayBuffer.isView(given) ? Array.from(given as unknown[]) : [given];
    if (!list.every(isValue)) {
      const rule = 'a number or a list [now, 1 ahead, 2 ahead, …]';
      throw new SlantsError(
        'row',
        `${operator}: row ${index}: known input ${show(name)} must be ${rule}, got ${show(given)}`,
      );
    }
    return list.slice(0, LIMITS.horizon + 1).map((value) => (Number.isFinite(value) ? (value as number) : NaN));
  });
}
