import { parseTime } from '../time/iso.js';
import { timeZone } from '../time/zone.js';
import type { Key } from './event.js';
import type { GridSettings } from './grid-options.js';
import { GridSteps } from './grid-steps.js';
import type { Mark } from './learned.js';

/** The last time that each model in a tree of saved parts has seen, as its row had it. */
function lastTimes(tree: unknown, key: Key): [Key, string | number][] {
  if (typeof tree !== 'object' || tree === null || ArrayBuffer.isView(tree)) return [];
  const node = tree as { key?: unknown; model?: unknown; lastText?: string | number | null };
  if (node.lastText !== undefined) return node.lastText === null ? [] : [[key, node.lastText]];
  const own = node.model && typeof node.key === 'string' ? node.key || null : key;
  return Object.values(tree).flatMap((inner) => lastTimes(inner, own));
}

/** How far a state has got that was saved with no marks, going by its models. A grid had closed their last steps. */
export function marksOfModels(parts: unknown, zone: string | undefined, grid?: GridSettings): [Key, Mark][] {
  return lastTimes(parts, null).flatMap(([key, stamp]): [Key, Mark][] => {
    const time = parseTime(stamp, timeZone(zone));
    if (Number.isNaN(time)) return [];
    if (!grid) return [[key, { time, stamp, recent: [] }]];
    const steps = new GridSteps(grid, { time, dated: typeof stamp === 'string' });
    const end = steps.startOf(steps.stepOf(time) + 1);
    return [[key, { time: end + steps.inUnits(grid.lateness ?? 0), stamp, recent: [] }]];
  });
}
