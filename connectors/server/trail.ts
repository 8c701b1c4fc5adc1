// What the server remembers of one series, which its model does not. The values themselves are in the model.
import type { Forecast, Incident } from '../../src/records.js';

/** The rows whose forecasts are kept, at 24 bytes each, and the incidents. */
export const [KEPT_ROWS, KEPT_INCIDENTS] = [256, 8];
const FIGURES = 3;

export type Expectation = Pick<Forecast, 'predicted' | 'lower' | 'upper'>;

/** An incident's opening, unless that was in an earlier run, and its closing once it has come. */
export interface Story {
  opening?: Incident;
  closing?: Incident;
}

const isSame = (a: Incident, b: Incident): boolean =>
  a.first.index === b.first.index && (a.reason === 'will-cross') === (b.reason === 'will-cross');

export const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value);

export class Trail {
  latest?: Forecast;
  /** The oldest first. */
  readonly stories: Story[] = [];
  /** A ring, by the row's index. A key that is turned away has a new model for each row, and never gets one. */
  private figures?: Float64Array;
  /** The index from which no record has been left out. */
  private from = 0;

  addRecord(record: Forecast): void {
    const { index, predicted, lower, upper } = record;
    if (this.latest?.index !== index - 1) this.from = index;
    this.latest = record;
    if (index === 0) return;
    const figures = (this.figures ??= new Float64Array(FIGURES * KEPT_ROWS).fill(NaN));
    const at = FIGURES * (index % KEPT_ROWS);
    figures[at] = predicted ?? NaN;
    figures[at + 1] = lower ?? NaN;
    figures[at + 2] = upper ?? NaN;
  }

  addIncident(event: Incident): void {
    const { stories } = this;
    const story = this.storyOf(event) ?? stories[stories.push({}) - 1];
    story[event.status === 'open' ? 'opening' : 'closing'] = event;
    if (stories.length <= KEPT_INCIDENTS) return;
    const oldestClosed = stories.findIndex(({ closing }) => closing);
    stories.splice(Math.max(0, oldestClosed), 1);
  }

  storyOf(incident: Incident): Story | undefined {
    return this.stories.find(({ opening, closing }) => isSame((opening ?? closing) as Incident, incident));
  }

  /** What was forecast for a row. */
  expectationAt(index: number): Expectation {
    const { figures, latest, from } = this;
    const isKept = figures && latest && index >= from && index <= latest.index && index > latest.index - KEPT_ROWS;
    const figure = (n: number): number | null => (isKept ? orNull(figures[FIGURES * (index % KEPT_ROWS) + n]) : null);
    return { predicted: figure(0), lower: figure(1), upper: figure(2) };
  }
}
