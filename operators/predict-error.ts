import type { OperatorFunction } from 'rxjs';
import { AnchorSteps } from '../src/forecast/blend/anchor-steps.js';
import { FitOutlook } from '../src/forecast/splines/fit-outlook.js';
import { OptionReader } from '../src/options.js';
import type { Forecast } from '../src/records.js';
import { SCORE_OPTIONS, type ScoreOptions, scoreSettings } from '../src/forecast/scoring/score-options.js';
import { type SavedScorer, Scorer } from '../src/forecast/scoring/scorer.js';
import { FitValue, type RunningFit } from './em-group-lasso.js';
import { laterStage } from './stage.js';

const anchors = AnchorSteps.all(1);

/**
 * Scores each row against the forecast made before it was seen, and forecasts the next, with an interval.
 *
 * ```text
 * fits  -a--b--c--|     predictError()
 * out   -A--B--C--|     B.predicted is A.next[0].value; A has no prediction
 * ```
 *
 * @example
 * fits$.pipe(predictError({ level: 0.95 })).subscribe(({ error, anomaly }) => console.log(error, anomaly));
 */
export function predictError(options: ScoreOptions = {}): OperatorFunction<RunningFit, Forecast> {
  const settings = scoreSettings(new OptionReader('predictError', options, SCORE_OPTIONS));
  return laterStage(
    'predictError',
    { name: 'emGroupLasso or lambdaChannels or solveWith', made: FitValue },
    (first, run) => {
      const { forgetting } = first.stats.current('predictError').settings;
      const facts = { series: first.stats.row.window.layout.targets[0], forgetting };
      const make = (saved?: SavedScorer): Scorer => new Scorer({ settings, plain: true }, facts, saved);
      const scorer = run.lease.acquire('predictError', { level: settings.level }, make);
      let fits = [first.after];
      return ({ stats, before, after }) => {
        if (after !== fits[0]) fits = [after];
        stats.current('predictError');
        const { window, expansion } = stats.row;
        const row = { window, past: expansion.past, position: window.position, horizon: 1, shown: 1 };
        // The row before may have been dropped, or an input may be at lag 0.
        if (before && Number.isNaN(scorer.expected(expansion.serial)))
          scorer.expect(new FitOutlook([before], anchors, expansion.on(before.design), 0, true), row);
        const next = window.layout.instant ? null : new FitOutlook(fits, anchors, expansion, 1, true);
        return scorer.finish(row, next, after.model);
      };
    },
  );
}
