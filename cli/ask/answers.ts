// One question, put to every key of a model. An answer can be long, so none is kept: it is asked again when it is needed.
import { listNames } from '../../connectors/files/names.js';
import { type Answer, ask, keysOf, type ModelState, type Question, SlantsError } from '../../src/index.js';
import { show } from '../../src/errors.js';
import { forecasterOf } from '../../src/forecast/questions/models.js';
import { UsageError } from '../failure.js';
import { count, say } from '../output/terminal.js';
import { byUrgency } from '../summary/crossing.js';
import { type TimeWords, timeWords } from '../summary/time-words.js';
import { unitOf } from '../summary/wording.js';

/** An answer with only the first of its steps. */
export type Brief = Answer;

/** An answer, with what a person needs to read it. */
export interface Reply extends Answer {
  /** What one row is: an hour, say. */
  unit: string;
  words: TimeWords;
  /** The last row's value. */
  latest: number | null;
  /** At most so many of the rows that the model keeps, oldest first. The last has step 0. */
  past(rows: number): { step: number; time: Answer['time']; actual: number | null }[];
}

const byName = new Intl.Collator('en', { numeric: true }).compare;

export class Answers {
  /** With a limit the most urgent come first, and otherwise they go by name. */
  readonly briefs: Brief[] = [];
  readonly target: string;
  readonly level: number;
  readonly percentiles: readonly number[];
  readonly timeZone?: string;

  constructor(
    private readonly state: ModelState,
    private readonly question: Question,
  ) {
    const keys = keysOf(state).sort(byName);
    const { plan, lagger } = forecasterOf(state, keys.at(0));
    const targets = lagger.layout.targets.map((series) => lagger.layout.series[series]);
    const named = question.series?.toString();
    if (named === undefined ? targets.length > 1 : targets.length > 0 && !targets.includes(named))
      throw new UsageError(`--target has to name what the state forecasts: ${listNames(targets)}`);
    this.target = named ?? targets[0];
    this.level = question.level ?? plan.target.settings.level;
    this.percentiles = question.percentiles ?? plan.target.settings.percentiles ?? [];
    this.timeZone = plan.answering.timeZone;
    this.askEach(keys.length > 0 ? keys : [undefined]);
    this.briefs.sort(byUrgency);
  }

  get keyed(): boolean {
    return this.briefs[0].key !== undefined;
  }

  /** A key that can't answer, as one with no value yet can't, must not stop the others. */
  private askEach(keys: (string | undefined)[]): void {
    const silent: [key: string | undefined, error: SlantsError][] = [];
    for (const key of keys) {
      try {
        const answer = this.answerOf({ key });
        this.briefs.push({ ...answer, next: answer.next.slice(0, 1) });
      } catch (error) {
        if (!(error instanceof SlantsError)) throw error;
        silent.push([key, error]);
      }
    }
    if (silent.length === 0) return;
    const [[key, error]] = silent;
    if (this.briefs.length === 0) throw error;
    say(`warning: ${count(silent.length, 'key has', 'keys have')} no answer. For ${show(key)}, ${error.message}`);
  }

  answerOf({ key }: Pick<Brief, 'key'>): Answer {
    return ask(this.state, { ...this.question, key });
  }

  replyOf(brief: Brief): Reply {
    const answer = this.answerOf(brief);
    const { lagger, history } = forecasterOf(this.state, brief.key);
    const { calendar, layout } = lagger;
    const kept = history.past(layout);
    const series = layout.series.indexOf(this.target);
    const valueAt = (back: number): number | null =>
      Number.isNaN(kept.raw(series, back)) ? null : kept.raw(series, back);
    const unit = unitOf(calendar.latest);
    const past: Reply['past'] = (rows) =>
      Array.from({ length: Math.min(rows, kept.length) }, (_, back) => ({
        step: -back,
        time: answer.time === undefined ? undefined : calendar.positionAt(kept.tick(back)).timeAt(0),
        actual: valueAt(back),
      })).reverse();
    const words = timeWords(answer.time, answer.next, unit, this.timeZone);
    return { ...answer, unit, words, latest: valueAt(0), past };
  }
}
