import { defer, filter, map, type OperatorFunction, tap } from 'rxjs';
import { show, SlantsError } from '../src/errors.js';
import type { OptionReader } from '../src/options.js';
import { openRun, type Run, type RunOptions, runOptions } from '../src/state/run.js';

/** The first operator of a pipeline: holds the state for as long as it is subscribed. */
export function firstStage<In, Out>(
  reader: OptionReader<RunOptions>,
  start: (run: Run) => OperatorFunction<In, Out>,
): OperatorFunction<In, Out> {
  const options = runOptions(reader);
  return (source) =>
    defer(() =>
      openRun(reader.operator, options, (run) => {
        const stage = source.pipe(start(run));
        const release = (): void => run.lease.release();
        // A retry or a concat may subscribe again from within the error or the completion, before any finalizer.
        return options.state ? stage.pipe(tap({ error: release, complete: release, finalize: release })) : stage;
      }),
    );
}

/** A later operator: `start` gets the first value of each run, and gives the function that takes them all. */
export function laterStage<In extends { readonly run: Run }, Out>(
  operator: string,
  upstream: { name: string; made: abstract new (...parts: never[]) => In },
  start: (first: In) => (value: In) => Out,
): OperatorFunction<unknown, Out> {
  return (source) =>
    defer(() => {
      let run: Run | undefined;
      let step: (value: In) => Out;
      return source.pipe(
        map((value) => {
          if (run === undefined || (value as In | null)?.run !== run) {
            if (!(value instanceof upstream.made)) {
              throw new SlantsError('row', `${operator}: it takes the values of ${upstream.name}, got ${show(value)}`);
            }
            step = start(value);
            run = value.run;
          }
          return step(value as In);
        }),
      );
    });
}

/** Drops the rows that a stage holds back. */
export function present<T>(): OperatorFunction<T | null, T> {
  return filter((value): value is T => value !== null);
}
