// What the live page is sent. Unlike the routes under /api, these may change with the page.
import { SlantsError } from '../../src/errors.js';
import type { CalendarHints } from '../../src/feed/calendar/position.js';
import { type Question, stepsOf } from '../../src/forecast/questions/ask.js';
import { explain } from '../../src/forecast/scoring/explain.js';
import { findProvenance } from '../../src/forecast/scoring/provenance.js';
import type { Answer, Explanation, Incident } from '../../src/records.js';
import type { Board } from './board.js';
import { answerOf } from './question.js';
import { Refusal } from './reply.js';
import { ifAble, type LatestRecord, type PastRow, type Series } from './series.js';
import { KEPT_ROWS, type Story } from './trail.js';

const [KEYS_LISTED, INCIDENTS_LISTED, SPARK_ROWS] = [25, 50, 60];
/** With no question, the page shows this many steps, unless the model's horizon is longer. */
const USUAL_STEPS = 60;

export interface Listed extends Omit<LatestRecord, 'next'> {
  target: string;
  values: (number | null)[];
  open: boolean;
}

export interface Overview {
  title: string;
  /** What the process is doing, and what is wrong with it. */
  activity?: string;
  problem?: string;
  isPartial: boolean;
  keyCount: number;
  /** Of the keys that match: how many there are, and which are listed. */
  matches: number;
  offset: number;
  pageSize: number;
  listed: Listed[];
  /** Of all keys, and of those that match. */
  incidentCount: number;
  matchingIncidents: number;
  incidents: Incident[];
}

export interface Detail extends Pick<Series, 'key' | 'target' | 'reading'> {
  calendar: CalendarHints;
  timeZone?: string;
  level: number;
  past: PastRow[];
  /** The answer, or why there is none. */
  answer?: Answer;
  refusal?: string;
  /** The rows still to come before the full model takes part. */
  rowsNeeded: number;
  /** Of the next row's forecast. */
  explanation?: Explanation | null;
  /** The open ones, and then the latest first. */
  stories: Story[];
}

type Heading = Pick<Overview, 'title' | 'activity' | 'problem'>;

export function overviewOf(board: Board, heading: Heading, search: string, wanted: number): Overview {
  const [all, keys, open] = [board.keys(), board.keys(search), board.incidents()];
  const offset = Math.min(wanted, Math.max(0, KEYS_LISTED * (Math.ceil(keys.length / KEYS_LISTED) - 1)));
  const matching = new Set(keys);
  const incidents = search.trim() ? open.filter(({ key }) => matching.has(key)) : open;
  const listed = keys
    .slice(offset, offset + KEYS_LISTED)
    .flatMap((key) => board.seriesOf(key))
    .map((series) => ({
      ...series.reading,
      target: series.target,
      values: series.values(SPARK_ROWS),
      open: open.some((incident) => series.has(incident)),
    }));
  return {
    ...{ ...heading, isPartial: board.isPartial, keyCount: all.length },
    ...{ matches: keys.length, offset, pageSize: KEYS_LISTED, listed },
    ...{ incidentCount: open.length, matchingIncidents: incidents.length },
    incidents: incidents.slice(0, INCIDENTS_LISTED),
  };
}

/** What the question leaves out is as the model has it. */
function outlookOf(series: Series, question: Partial<Question>): Pick<Detail, 'answer' | 'refusal'> {
  const { plan, lagger } = series.forecaster;
  const asked = { ...question, ...((question.above ?? question.below) === undefined && plan.target.limit) };
  const own = ifAble(() => stepsOf(plan.horizon, lagger.calendar.latest)) ?? 1;
  const usual = plan.own && plan.guests.length === 0 ? Math.max(own, USUAL_STEPS) : own;
  try {
    return { answer: answerOf(series, { ...asked, horizon: question.horizon ?? usual, percentiles: undefined }) };
  } catch (error) {
    if (error instanceof SlantsError || error instanceof Refusal)
      return { refusal: error.message.replace(/^ask: /, '') };
    throw error;
  }
}

export function detailOf(board: Board, series: Series, question: Partial<Question>): Detail {
  const { key, target, reading, forecaster, trail } = series;
  const { plan, lagger } = forecaster;
  const { millis, businessDays } = lagger.calendar.latest;
  const { answer, refusal } = outlookOf(series, question);
  const open = board.incidents(key).filter((incident) => series.has(incident));
  return {
    ...{ key, target, reading, answer, refusal },
    calendar: { millis, businessDays },
    timeZone: plan.lagger.timeZone,
    level: question.level ?? plan.target.settings.level,
    past: series.past(Math.max(KEPT_ROWS, 2 * (answer?.next.length ?? 0))),
    rowsNeeded: findProvenance(trail.latest)?.facts.rowsNeeded?.() ?? 0,
    explanation: trail.latest && explain(trail.latest, 1),
    stories: [...open.map((opening) => ({ opening })), ...trail.stories.filter(({ closing }) => closing).reverse()],
  };
}
