// The life of one series' faults: an odd row (detector.ts) opens an incident, more of them keep it open, and it ends in
// one of three ways.
import { between } from '../numbers.js';
import type { Forecast, Incident, IncidentReason } from '../records.js';
import { Detector, readings, type SavedDetector } from './detector.js';
import type { Finding } from './diagnosis.js';
import { type Episode, eventOf, placeOf, type Subject } from './event.js';
import { GAUGES, isRun, LEVEL, LONGEST_WINDOW, SLOW_LEVEL, VALUE } from './gauges.js';
import { calmRows, settlingRows } from './pace.js';
import type { Sighting } from './sighting.js';
import { closingSentence, openingSentence } from './wording.js';

/** A value that passes the worst of an open incident by this share of it, or of the routine range, is a new fault. */
const WORSE = 0.5;
/** But within this many rows of the last such value, it is the same fault growing. */
const SAME_FAULT = 16;
/** A level that is still on the move after this many settling times is a new trend, and as normal as a new level. */
const LONGEST_DRIFT = 8;

/** Once the level has settled, it is known whether it moved at once or by degrees. */
const OF_LEVEL: readonly IncidentReason[] = ['spike', 'drop', 'shift', 'drift'];

/** Rows are counted as the detector saw them. */
interface OpenIncident extends Episode {
  openedAt: number;
  /** The rows that it had taken to show, that one included. */
  showed: number;
  /** The rows of the slowest gauge that has found it odd. */
  window: number;
  /** The series' mean before it. */
  before: number;
  /** Its extreme values, and the last row that was far worse than those before. */
  highest: number;
  lowest: number;
  worsenedAt: number;
  /** How far the slow level has got from `before`, and the row at which it last got clearly further. */
  reach: number;
  movedAt: number;
  /** After a missed peak, the value that would show that the peaks are back. Forecasts soon stop expecting it. */
  awaited: number | null;
}

export interface SavedWatcher {
  detector: SavedDetector;
  open: OpenIncident | null;
}

export class Watcher {
  private readonly detector: Detector;
  private incident: OpenIncident | null;

  constructor(saved?: SavedWatcher) {
    this.detector = new Detector(saved?.detector);
    this.incident = saved?.open ?? null;
  }

  get rowsADay(): number {
    return this.detector.now.rowsADay;
  }

  /** The incident that is open, if one is. */
  get episode(): Episode | null {
    return this.incident;
  }

  /** Takes a record and its instant, and adds its events to `events`: a closing, an opening, both or none. */
  push(sighting: Sighting, instant: number, subject: Subject, sensitivity: number, events: Incident[]): void {
    const { detector } = this;
    const { record } = sighting;
    if (detector.now.sensitivity !== sensitivity) {
      detector.now.sensitivity = sensitivity;
      if (!this.incident) detector.review();
    }
    const told = events.length;
    const fault = detector.judge(sighting, instant, subject.spacing);
    if (this.incident) this.follow(this.incident, record, subject, fault, events);
    else if (fault) events.push(this.open(record, subject, fault));
    const turned = detector.learn(fault);
    // Limits stand still while an incident is open.
    if (!this.incident && (turned || events.length > told)) detector.review();
  }

  /** Gives up the open incident, if there is one, for the caller to close. */
  abandon(): Episode | null {
    const { incident } = this;
    this.incident = null;
    return incident;
  }

  private open(record: Forecast, subject: Subject, finding: Finding): Incident {
    const { now, routines } = this.detector;
    const diagnosis = this.detector.diagnose(finding, record, subject.target);
    const { reason, expected, actual } = diagnosis;
    const before = routines[VALUE].mean;
    this.incident = {
      reason,
      severity: finding.severity,
      first: placeOf(record),
      last: placeOf(record),
      openedAt: now.rows,
      showed: diagnosis.rows,
      window: GAUGES[finding.gauge]?.rows ?? 1,
      before,
      highest: record.actual ?? before,
      lowest: record.actual ?? before,
      worsenedAt: now.rows,
      reach: 0,
      movedAt: now.rows,
      awaited: reason === 'missed-peak' ? between(actual ?? 0, expected ?? 0, 0.5) : null,
    };
    const message = openingSentence(subject.name, diagnosis);
    return eventOf(subject, this.incident, { ...placeOf(record), expected, actual, message });
  }

  private follow(
    open: OpenIncident,
    record: Forecast,
    subject: Subject,
    fault: Finding | null,
    events: Incident[],
  ): void {
    const { now, routines } = this.detector;
    if (open.awaited !== null && readings[VALUE] >= open.awaited) open.awaited = null;
    // To wait for a peak can take weeks, and must hide nothing else.
    const isAnother = open.awaited !== null && fault?.surprising && record.index - open.last.index > SAME_FAULT;
    if ((this.worsens(open) || isAnother) && fault) {
      if (now.rows - open.worsenedAt > SAME_FAULT)
        return void events.push(this.close(open, record, subject, 'overtaken'), this.open(record, subject, fault));
      open.worsenedAt = now.rows;
    }
    const reach = Math.abs(readings[SLOW_LEVEL] - open.before);
    if (reach > open.reach + routines[SLOW_LEVEL].margin) [open.reach, open.movedAt] = [reach, now.rows];

    if (fault) {
      open.last = placeOf(record);
      open.window = Math.max(open.window, GAUGES[fault.gauge]?.rows ?? 1);
      open.severity = Math.max(open.severity, fault.severity);
    } else if (open.awaited === null) {
      // Each gauge that spoke must have had its say again.
      const over = record.actual !== null && now.rows - now.oddAt >= open.window - 1 + calmRows(now.rowsADay);
      if (over) events.push(this.close(open, record, subject, 'recovered'));
      return;
    }
    if (!this.hasSettled(open, record, fault)) return;
    open.last = placeOf(record);
    if (OF_LEVEL.includes(open.reason))
      open.reason = open.movedAt - open.openedAt > 2 * LONGEST_WINDOW ? 'drift' : 'shift';
    for (const routine of routines) routine.accept();
    events.push(this.close(open, record, subject, 'settled'));
  }

  /** Whether this row's value is past the limits, and far worse than the incident's worst, which it then becomes. */
  private worsens(open: OpenIncident): boolean {
    const { high, low, range } = this.detector.routines[VALUE];
    const value = readings[VALUE];
    const above = open.highest + WORSE * Math.max(range, open.highest - open.before);
    const below = open.lowest - WORSE * Math.max(range, open.before - open.lowest);
    const worse = value > Math.max(high, above) || value < Math.min(low, below);
    if (value > open.highest) open.highest = value;
    if (value < open.lowest) open.lowest = value;
    return worse;
  }

  private hasSettled({ openedAt, movedAt }: OpenIncident, record: Forecast, fault: Finding | null): boolean {
    const { rows, rowsADay } = this.detector.now;
    // A dead feed is never the new normal.
    if (record.actual === null || (fault && isRun(GAUGES[fault.gauge]))) return false;
    const settling = Math.min(settlingRows(rowsADay), openedAt);
    return rows - movedAt >= settling || rows - openedAt >= LONGEST_DRIFT * settling;
  }

  private close(open: OpenIncident, record: Forecast, subject: Subject, ending: Ending): Incident {
    this.incident = null;
    const message = closingSentence(subject.name, ending, {
      reason: open.reason,
      rows: open.last.index - open.first.index + open.showed,
      level: readings[LEVEL],
      before: open.before,
    });
    const occasion = { ...placeOf(record), expected: record.predicted, actual: record.actual, message };
    return eventOf(subject, open, occasion, ending);
  }

  save(): SavedWatcher {
    return { detector: this.detector.save(), open: this.incident };
  }
}

type Ending = Parameters<typeof closingSentence>[1];
