import { concatWith, defer, EMPTY, map, of, type OperatorFunction, pipe } from 'rxjs';
import { forecasting } from '../src/forecast/forecasting.js';
import { forecasterPlan } from '../src/forecast/plan.js';
import type { SlantsOptions } from '../src/forecast/slants-options.js';
import { OptionReader } from '../src/options.js';
import { originOf, withOrigin } from '../src/origin.js';
import type { Forecast, Graph, Row } from '../src/records.js';
import { provenanceOf } from '../src/forecast/scoring/provenance.js';
import type { SavedConfirmer } from '../src/slants/selection/confirmer.js';
import type { PeriodFinder } from '../src/slants/selection/evidence.js';
import { graphOf, type Node, nominate } from '../src/slants/selection/graph.js';
import type { Holder } from '../src/state/attachments.js';
import { makeConfirmer, periodFinder } from './confirm-terms.js';
import { firstStage, present } from './stage.js';

const MODEL_OPTIONS = ['lags', 'inputs', 'time', 'timeZone', 'seasons', 'forgetting', 'state', 'onWarning'] as const;

export interface CausalGraphOptions<T = unknown> extends Pick<SlantsOptions<T>, (typeof MODEL_OPTIONS)[number]> {
  /** Emit the graph after every this many rows. Default 500. */
  every?: number;
}

const DEFAULT_EVERY = 500;

/** A graph's records go nowhere else, so its confirmers have one holder for good. */
const GRAPH: Holder = { closed: false, rank: null, isAwaited: () => false };

function nodeOf(record: Forecast): Node {
  const provenance = provenanceOf('causalGraph', record);
  const { attachments, past, series } = provenance;
  const confirmer = attachments.of('confirmTerms', GRAPH, (saved?: SavedConfirmer) => makeConfirmer(saved, provenance));
  return { confirmer, past, series, model: record.model };
}

const finderOf = ([record]: Forecast[]): PeriodFinder => periodFinder(provenanceOf('causalGraph', record));

function graphWithOrigin(records: Forecast[]): Graph {
  return withOrigin(graphOf(records[0].index, records.map(nodeOf), finderOf(records)), originOf(records[0]));
}

/**
 * Which series help to predict which, at what lag and through what curve: each series' confirmed terms as the edges
 * of a graph, beyond each series' own seasons. It is emitted every `every` rows, and once more on completion if there were rows since.
 *
 * ```text
 * rows  -a--b--c--d--e--|        causalGraph({ every: 2 })
 * out   ----G-----H-----(I|)
 * ```
 *
 * @example
 * rows$.pipe(causalGraph({ lags: 2 })).subscribe(({ edges }) => console.log(edges));
 */
export function causalGraph<T extends Row>(options: NoInfer<CausalGraphOptions<T>> = {}): OperatorFunction<T, Graph> {
  const reader = new OptionReader('causalGraph', options as CausalGraphOptions, [...MODEL_OPTIONS, 'every']);
  const every = reader.whole('every', 1) ?? DEFAULT_EVERY;
  const plan = forecasterPlan(reader, { targets: 'all', lineup: 'select' });
  return firstStage(reader, (run) => {
    const forecast = forecasting(plan, run);
    let unsent: Forecast[] = [];
    const send = (): Graph => graphWithOrigin(unsent.splice(0));
    return pipe(
      map((row: T) => {
        unsent = forecast(row);
        if (unsent.length === 0) return null;
        nominate(unsent.map(nodeOf), finderOf(unsent));
        return (unsent[0].index + 1) % every === 0 ? send() : null;
      }),
      present(),
      concatWith(defer(() => (unsent.length > 0 ? of(send()) : EMPTY))),
    );
  });
}
