// The sentences of incidents. Each stands alone, since a page may show nothing else.
import type { Crossing, IncidentGroup, IncidentReason } from '../records.js';
import type { Diagnosis } from './diagnosis.js';
import type { Episode } from './event.js';

const NOUNS: Record<IncidentReason, string> = {
  spike: 'spike',
  drop: 'drop',
  shift: 'shift',
  drift: 'drift',
  stuck: 'standstill',
  'no-data': 'gap',
  'missed-peak': 'missed peak',
  'broken-relation': 'broken relation',
  erratic: 'erratic spell',
  'will-cross': 'warning of its limit',
};

/** A list gives this many names, and counts the rest. */
const NAMED = 5;
const FEWEST_DIGITS = 3;
const MOST_DIGITS = 15;

export function subjectOf(target: string, key: string | undefined): string {
  return key ? `${target} of ${key}` : target;
}

export function openingSentence(subject: string, diagnosis: Diagnosis): string {
  const { reason, rows, of, forecast, inputs = [] } = diagnosis;
  const [actual, expected] = figures(diagnosis.actual ?? 0, diagnosis.expected ?? 0);
  const span = `the last ${count(rows)}`;
  const against = `where ${expected} ${forecast ? 'was expected' : 'is usual'}`;
  const evidence = {
    value: rows === 1 ? `it is ${actual}, ${against}` : `it averaged ${actual} over ${span}, ${against}`,
    miss: `its forecasts were off by about ${actual} over ${span}, ${against}`,
    change: `it moved by about ${actual} a row over ${span}, ${against}`,
  }[of];
  const way = (diagnosis.actual ?? 0) > (diagnosis.expected ?? 0) ? 'up' : 'down';
  switch (reason) {
    case 'no-data':
      return `${subject} has had no value for ${span}.`;
    case 'stuck':
      return of === 'value'
        ? `${subject} has been stuck at ${actual} for ${span}.`
        : `${subject} has gone quiet: ${evidence}.`;
    case 'spike':
    case 'drop': {
      const level = rows === 1 ? actual : `an average of ${actual} over ${span}`;
      return `${subject} ${reason === 'spike' ? 'spiked' : 'dropped'} to ${level}, ${against}.`;
    }
    case 'shift':
      return `${subject} has shifted ${way}: ${evidence}.`;
    case 'drift':
      return `${subject} has drifted ${way}: ${evidence}.`;
    case 'missed-peak':
      return `${subject} missed an expected peak: ${evidence}.`;
    case 'broken-relation':
      return `${subject} has stopped following ${inputs.slice(0, 3).join(' and ')}: ${evidence}.`;
    default:
      return `${subject} has become erratic: ${evidence}.`;
  }
}

/** `level` is where the series now stands, and `before` where it used to. */
export function closingSentence(
  subject: string,
  ending: 'recovered' | 'settled' | 'overtaken',
  { reason, rows, level, before }: { reason: IncidentReason; rows: number; level: number; before: number },
): string {
  const fault = `${NOUNS[reason]} of ${count(rows)}`;
  const article = /^[aeiou]/.test(fault) ? 'an' : 'a';
  if (ending === 'recovered') return `${subject} is back to normal, after ${article} ${fault}.`;
  if (ending === 'overtaken') return `${subject} has a new incident, which takes over from ${article} ${fault}.`;
  const [now, was] = figures(level, before);
  return `${subject} has not gone back in ${count(rows)}, so this now counts as normal: it averages ${now}, where it used to average ${was}.`;
}

/** The closing of an incident at a moment when its series has no row. */
export function endedSentence(subject: string, reason: IncidentReason, ending: 'overtaken' | 'evicted'): string {
  return ending === 'overtaken'
    ? `${subject} has a new incident, which takes over from its ${NOUNS[reason]}.`
    : `${subject} is no longer watched, since its model was evicted or replaced. Its ${NOUNS[reason]} may not be over.`;
}

/** Of an incident that is found open in a state. */
export function standingSentence(subject: string, { reason, first }: Episode): string {
  return `${subject} has had an incident since ${first.time ?? `row ${first.index}`}: ${NOUNS[reason]}.`;
}

export function silenceSentence(subject: string, rows: number): string {
  return `${subject} has stopped: about ${count(rows)} failed to come, while other keys went on.`;
}

export function returnSentence(subject: string): string {
  return `${subject} is sending again.`;
}

/** `passed` is whether `actual` is beyond the limit already. */
export function crossingSentence(
  subject: string,
  { step, time, chance, below }: Crossing,
  { limit, actual, passed }: { limit: number | undefined; actual: number | null; passed: boolean },
): string {
  const [now, bound] = figures(actual ?? 0, limit ?? 0);
  const goal = limit === undefined ? 'its limit' : bound;
  const falls = limit !== undefined && limit === below;
  if (passed) return `${subject} is ${falls ? 'under' : 'over'} ${goal}, at ${now}.`;
  const when = typeof time === 'string' ? `at ${time}, in ${count(step ?? 1)}` : `in ${count(step ?? 1)}`;
  const odds = `the chance within the horizon is ${Math.round(100 * chance)}%`;
  return `${subject} is likely to ${falls ? 'fall under' : 'pass'} ${goal} ${when}: ${actual === null ? '' : `it is ${now}, and `}${odds}.`;
}

export function safeSentence(subject: string, crossing: Crossing | undefined): string {
  return crossing ? `${subject} is no longer likely to pass its limit.` : `${subject} no longer has a limit.`;
}

/** What is added to an opening, when other series of the row opened with it. */
export function companySentence(others: readonly string[]): string {
  return `${list(others)} moved too.`;
}

/** `ranked` has the worst first, and `worst` is a sentence about that one. */
export function groupSentence(
  status: IncidentGroup['status'],
  { scope, warns }: { scope?: string; warns: boolean },
  ranked: IncidentGroup['members'],
  worst: string,
): string {
  const names = [...new Set(ranked.map(({ key, series }) => (series ? subjectOf(series, key) : key || 'one')))];
  const who = `${names.length.toLocaleString('en')} series${scope === undefined ? '' : ` in ${scope}`}`;
  const state = warns ? 'near a limit' : 'hit';
  return status === 'closed'
    ? `It is over for the ${who} that were ${state}: ${list(names)}. The worst was: ${worst}`
    : `${who} are ${state}: ${list(names)}. The worst: ${worst}`;
}

function list(names: readonly string[]): string {
  const shown = names.length > NAMED ? [...names.slice(0, NAMED - 1), `${names.length - NAMED + 1} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown[0];
}

function count(rows: number): string {
  return rows === 1 ? '1 row' : `${rows.toLocaleString('en')} rows`;
}

/** Two figures, with enough digits to show how they differ. */
function figures(a: number, b: number): string[] {
  const shared = Math.ceil(Math.log10(Math.max(Math.abs(a), Math.abs(b)) / Math.abs(a - b)));
  const digits = a === b ? FEWEST_DIGITS : Math.min(Math.max(FEWEST_DIGITS, shared + 1), MOST_DIGITS);
  return [a, b].map((value) => {
    const size = Math.abs(value);
    if (size >= 1e15 || (size < 1e-6 && size > 0)) return value.toExponential(digits - 1);
    const whole = Math.ceil(Math.log10(size || 1));
    return (value + 0).toLocaleString('en', { maximumSignificantDigits: Math.max(digits, whole) });
  });
}
