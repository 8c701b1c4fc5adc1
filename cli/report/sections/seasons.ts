import type { Season } from '../../../src/records.js';
import { provenanceOf } from '../../../src/forecast/scoring/provenance.js';
import { DAY_MS } from '../../../src/feed/time/zone.js';
import { chart, note, section } from '../blocks.js';
import type { Axis } from '../chart-spec.js';
import { type Content, html } from '../markup.js';
import { listed, name } from '../words.js';
import { sharedRange } from './curves.js';
import { type Subject, valueText } from './subject.js';

const MOST_POINTS = 700;
const DAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

const modulo = (value: number, period: number): number => ((value % period) + period) % period;
const clock = (date: Date): string => date.toISOString().slice(-13, -8);
const hours = (date: Date): number => modulo(date.getTime(), DAY_MS) / 36e5;
const weekday = (date: Date): number => (date.getUTCDay() + 6) % 7;

/** How a cycle of the calendar is laid out, and how a point of it is called, given the length of a row in days. */
interface Dial {
  at(date: Date): number;
  text(date: Date, days: number): string;
  ticks: NonNullable<Axis['ticks']>;
}

const DIALS: Partial<Record<string, Dial>> = {
  daily: { at: hours, text: clock, ticks: [0, 6, 12, 18].map((hour) => [hour, `${String(hour).padStart(2, '0')}:00`]) },
  weekly: {
    at: (date) => weekday(date) + hours(date) / 24,
    text: (date, days) => DAYS[weekday(date)] + (days < 1 ? ` ${clock(date)}` : ''),
    ticks: DAYS.map((day, i) => [i, day]),
  },
  yearly: {
    at: (date) => date.getUTCMonth() + (date.getUTCDate() - 1 + hours(date) / 24) / 31,
    text: (date, days) => (days < 28 ? `${date.getUTCDate()} ` : '') + MONTHS[date.getUTCMonth()],
    ticks: [0, 3, 6, 9].map((month) => [month, MONTHS[month]]),
  },
};

/** The coming turn of a season: in the calendar's order if it is a day, a week or a year, or else row by row. */
function shapeOf({ log, axis }: Subject, { name, period }: Season): { x: Axis; values: number[] } {
  const { position, facts } = provenanceOf('the report', log.last);
  const usual = facts.shapeOf?.(period) ?? [];
  const dateAt = (step: number): Date => new Date(axis.wallClock(position.timeAt(step)));
  const dial = Number.isNaN(dateAt(1).getTime()) ? undefined : DIALS[name.split(',')[0]];
  const stride = Math.ceil(period / MOST_POINTS);
  const points = Array.from({ length: Math.floor(Math.round(period) / stride) }, (_, i) => {
    const step = 1 + i * stride;
    const value = usual[Math.min(usual.length - 1, Math.floor(modulo(position.tickAt(step), period)))];
    if (!dial) return { at: step, text: `row ${step} of the coming cycle`, value };
    return { at: dial.at(dateAt(step)), text: dial.text(dateAt(step), position.millis / DAY_MS), value };
  })
    .filter(({ value }) => Number.isFinite(value))
    .sort((a, b) => a.at - b.at);
  const values = points.map(({ at }) => at);
  const ticks = dial?.ticks.filter(([at]) => at >= values[0] && at <= values[values.length - 1]);
  return {
    x: { kind: 'row', label: 'row', values, ticks, names: points.map(({ text }) => text) },
    values: points.map(({ value }) => value),
  };
}

export function seasonSection(subject: Subject): Content {
  const { log, target } = subject;
  const { seasons } = log.last.model;
  if (!seasons) return null;
  if (seasons.length === 0)
    return section(
      'Seasons',
      'None is certain. A cycle that has only begun to show may shape the forecast before it is named here.',
    );
  const shapes = seasons
    .map((season) => ({ season, ...shapeOf(subject, season) }))
    .filter(({ values }) => values.length > 1);
  const range = sharedRange(shapes.map(({ values }) => values));
  const cards = shapes.map(({ season, x, values }) => {
    const extreme = (value: number): string => `${valueText(value, log)} (${x.names?.[values.indexOf(value)]})`;
    return html`<figure>
      <figcaption>
        <h3><b>${season.name}</b></h3>
        ${note(`From ${extreme(Math.min(...values))} to ${extreme(Math.max(...values))}`)}
      </figcaption>
      ${chart(`The season: ${season.name}`, { x, lines: [{ label: 'Usual', colour: 'model', values }], range, height: 180 })}
    </figure>`;
  });
  const names = seasons.map((season) => html`<b>${season.name.replace(/, (.*)/, ' ($1)')}</b>`);
  return section(
    'Seasons',
    html`${name(target)} repeats ${listed(names, seasons.length)}. These are its usual values, at today’s level.`,
    html`<div class="curves">${cards}</div>`,
  );
}
