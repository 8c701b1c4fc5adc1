import type { OperatorFunction } from 'rxjs';
import { SlantsError } from '../src/errors.js';
import { OptionReader } from '../src/options.js';
import { CHANNEL_OPTIONS, type ChannelOptions, channelSettings } from '../src/slants/solver/solver-options.js';
import { FitValue, lassoStage, type RunningFit } from './em-group-lasso.js';
import { laterStage } from './stage.js';

/**
 * Tunes λ by prediction error. It fits the upstream's group lasso at λ/δ, λ and λδ, and after each window the best of
 * the three becomes the middle one, which it emits. The upstream's own fit stays untuned.
 *
 * ```text
 * fits  -a--b--c--|     lambdaChannels()
 * out   -A--B--C--|
 * ```
 *
 * @example
 * stats$.pipe(emGroupLasso(), lambdaChannels({ window: 100 })).subscribe((fit) => console.log(fit.model.lambda));
 */
export function lambdaChannels(
  options: ChannelOptions = {},
): OperatorFunction<RunningFit<'emGroupLasso'>, RunningFit<'lambdaChannels'>> {
  const settings = channelSettings(new OptionReader('lambdaChannels', options, CHANNEL_OPTIONS));
  return laterStage('lambdaChannels', { name: 'emGroupLasso', made: FitValue }, (first, run) => {
    if (!first.solver)
      throw new SlantsError(
        'row',
        `lambdaChannels: it tunes the fits of emGroupLasso, got those of ${first.stage}; leave it out`,
      );
    const take = lassoStage(first.stats, run, first.solver, settings);
    return ({ stats }) => take(stats);
  });
}
