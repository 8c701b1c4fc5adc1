import { connect, map, merge, pipe } from 'rxjs';
import { incidents, type ModelState } from '../../../operators/index.js';
import { show, SlantsError } from '../../../src/errors.js';
import type { Forecast, Incident } from '../../../src/records.js';
import type { KafkaMessage } from '../client/types.js';
import { clauseOf, KafkaError, place } from '../errors.js';
import { Origin } from '../origin.js';
import type { Invalid, KeyedRow } from './intake.js';
import { AsynchronousPipeline, type KeyPipeline, type Operator, SynchronousPipeline } from './key-pipeline.js';
import { findsIncidents, type Options } from './options.js';
import { RESET } from './refusals.js';

export type PipelineOptions = Pick<Options, 'pipeline' | 'asynchronous' | 'incidents' | 'watch' | 'sensitivity'>;

/** The records that a message made, or why it is invalid. */
export type Outcome = unknown[] | Invalid;

/** Tells an incident from the records that it comes among. */
export class IncidentRecord {
  constructor(readonly incident: Incident) {}
}

function withIncidents(operator: Operator, key: string, sensitivity: number | undefined): Operator {
  const watch = pipe(
    incidents({ sensitivity }),
    map((incident) => new IncidentRecord({ ...incident, key: incident.key ?? key })),
  );
  return pipe(
    operator as Operator<Forecast>,
    connect((forecasts) => merge(forecasts, forecasts.pipe(watch))),
  );
}

/** Subscribes the user's operators for one key. Fails as they do. */
export function openPipeline(
  options: PipelineOptions,
  key: string,
  state: ModelState,
  onLate: (error: unknown) => void = () => {},
): KeyPipeline {
  const own = options.pipeline(state, key) as Operator;
  const operator = findsIncidents(options) ? withIncidents(own, key, options.sensitivity) : own;
  if (options.asynchronous) return new AsynchronousPipeline(state, operator);
  return new SynchronousPipeline(state, operator, onLate);
}

/** A row that the model refuses is invalid. Any other failure is thrown. */
export function pushRow(pipeline: KeyPipeline, { key, row }: KeyedRow, from: KafkaMessage): Outcome | Promise<Outcome> {
  try {
    const made = pipeline.push(row, new Origin(from, key));
    return made instanceof Promise ? made.catch((error: unknown) => refusal(key, error, from)) : made;
  } catch (error) {
    return refusal(key, error, from);
  }
}

function refusal(key: string, error: unknown, from: KafkaMessage): Invalid {
  if (error instanceof SlantsError && (error.code === 'row' || error.code === 'limit')) return { invalid: error };
  throw pipelineFailure(key, error, from);
}

export function pipelineFailure(key: string, error: unknown, at?: KafkaMessage): KafkaError {
  const reason = clauseOf(error);
  if (error instanceof SlantsError && error.code === 'state')
    return new KafkaError('state', `The saved model of key ${show(key)} can't be used: ${reason}. ${RESET}`, error);
  const where = at ? ` at ${place(at)}` : '';
  return new KafkaError('pipeline', `The pipeline of key ${show(key)} failed${where}: ${reason}.`, error);
}
