import { show } from '../../src/errors.js';
import { looksLikeTime } from '../../src/feed/time/looks.js';
import { listNames } from './names.js';
import type { Reading } from './reading.js';
import type { Roles } from './row-builder.js';
import type { Column, Sample } from './sample.js';
import { findTimeColumn, numberOf, timeColumn } from './time-column.js';

/** What is known of the input beyond its sample. */
interface Extent {
  ended: boolean;
  /** Whether the sample is short, for a feed that has paused. */
  paused: boolean;
}

function takeNamed(
  sample: Sample,
  { ended, paused }: Extent,
  reading: Reading,
): Pick<Roles, 'numeric' | 'labels'> & { time?: Column } {
  const { numeric = [], labels = [], key, time, lateFields = false, rareFields = false } = reading.options;
  const mayComeLater = (name: string): boolean =>
    !ended && ((lateFields && paused) || (rareFields && numeric.includes(name)));
  const take = (name: string): Column => sample.columnNamed(name, mayComeLater(name));
  return {
    numeric: [...new Set(numeric)].map(take),
    labels: [...(key === undefined ? [] : [key]), ...labels].map((name) => sample.keyNamed(name, mayComeLater(name))),
    time: time ? take(time) : undefined,
  };
}

/** Says what each column is for. */
export function assignRoles(sample: Sample, extent: Extent, reading: Reading): Roles {
  const { time, beside, others: wanted = 'all' } = reading.options;
  const named = takeNamed(sample, extent, reading);
  const all = [
    ...named.numeric,
    ...named.labels.flatMap((column) => column.parts ?? [column]),
    ...(named.time ? [named.time] : []),
  ];
  const twice = all.find((column, n) => all.indexOf(column) < n);
  if (twice) throw reading.error('option', `the column ${show(twice.name)} is named twice, or for two purposes`);

  const free = sample.columns.filter((column) => !all.includes(column));
  const isTimeLike = (column: Column): boolean =>
    column.kind === 'number' && sample.cells(column).some((cell) => looksLikeTime(column.name, numberOf(cell)));
  const hasTopSeries = free.some((column) => !column.parent && column.kind === 'number' && !isTimeLike(column));
  const first = named.numeric.find(({ name }) => name === beside) ?? named.numeric.at(0);
  const home = first?.parent ?? (hasTopSeries || wanted === 'all' ? '' : undefined);

  // Nested fields are searched for a time only if the series are nested too, their siblings first.
  const levels = home === '' ? [''] : ['', home, undefined];
  const pools = levels.map((level) => free.filter(({ parent }) => level === undefined || parent === level));
  const found = named.time ?? (time === false ? undefined : findTimeColumn(sample, pools, reading));
  const near = free.filter(({ parent }) => parent === found?.parent);
  const times = found && timeColumn(found, near, sample, extent.ended, reading);
  if (found && !named.time && (found.parent || /^\d+$/.test(found.name)))
    reading.notice(
      'guess',
      `${listNames([found.name])} is taken for the time; ${reading.option('time')} names another`,
    );

  const isAtHome = ({ parent, holder }: Column): boolean =>
    home === undefined ? !holder : parent === home || (wanted === 'all' && !parent);
  const rest = free.filter((column) => isAtHome(column) && !times?.parts.includes(column));
  const timeLike = wanted === 'numbers' ? rest.filter(isTimeLike) : [];
  if (timeLike.length) {
    const names = listNames(timeLike.map(({ name }) => name));
    reading.notice('left-out', `columns that look like times are left out, unless they are named: ${names}`);
  }
  return { ...named, time: times, home, others: rest.filter((column) => !timeLike.includes(column)) };
}
