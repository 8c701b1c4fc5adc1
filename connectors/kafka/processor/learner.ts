import { modelState } from '../../../operators/index.js';
import { show, SlantsError } from '../../../src/errors.js';
import type { KafkaMessage } from '../client/types.js';
import { KafkaError, place, reasonOf } from '../errors.js';
import { toRow } from '../formats.js';
import { Origin } from '../origin.js';
import { AsynchronousPipeline, type KeyPipeline, type Operator, SynchronousPipeline } from './key-pipeline.js';
import { KeyTable } from './key-table.js';
import { type Plan, RESET } from './plan.js';
import type { SavedKey } from './state-format.js';

const LONGEST_KEY = 1024;

/** The records that a message made, or why it is invalid. An invalid message leaves no trace in any model. */
export type Outcome = unknown[] | { invalid: unknown };

/** Takes messages through their keys' pipelines, the same way live and in a replay. */
export class Learner {
  readonly table: KeyTable;
  /** Set when a pipeline fails between rows. Nothing may be committed after that. */
  failure?: KafkaError;

  constructor(private readonly plan: Plan) {
    this.table = new KeyTable(Math.floor(plan.state.batchBytes / 2), plan.snapshotInterval);
  }

  restore(key: string, { bytes, next, chunks }: SavedKey): void {
    this.table.restore(key, this.open(key, bytes), next, chunks);
  }

  /** Why no model may have this message, if its key is the reason. */
  keyFault({ key }: KafkaMessage): string | undefined {
    if (key === null && this.plan.input.partitions > 1)
      return 'it has no key, and only a key keeps a series in order on a topic with several partitions';
    return key && key.length > LONGEST_KEY ? `its key is over ${LONGEST_KEY} bytes long` : undefined;
  }

  /** A promise only if the decoder or the pipeline is asynchronous: an `await` for every row would cost. */
  learn(key: string, value: Buffer, message: KafkaMessage): Outcome | Promise<Outcome> {
    const push = (row: object): Outcome | Promise<Outcome> => this.push(key, row, message);
    let row: object;
    try {
      const decoded = this.plan.decode(value, message);
      if (decoded instanceof Promise) return decoded.then(toRow).then(push, (invalid: unknown) => ({ invalid }));
      row = toRow(decoded);
    } catch (invalid) {
      return { invalid };
    }
    return push(row);
  }

  private push(key: string, row: object, message: KafkaMessage): Outcome | Promise<Outcome> {
    const known = this.table.get(key)?.pipeline;
    const pipeline = known ?? this.open(key);
    const accept = (records: unknown[]): Outcome => {
      this.table.noteLearned(key, pipeline, message.offset);
      return records;
    };
    const refuse = (error: unknown): Outcome => {
      if (!known) pipeline.close();
      if (error instanceof SlantsError && (error.code === 'row' || error.code === 'limit')) return { invalid: error };
      throw this.blame(key, error, message);
    };
    let made;
    try {
      made = pipeline.push(row, new Origin(message, key));
    } catch (error) {
      return refuse(error);
    }
    return made instanceof Promise ? made.then(accept, refuse) : accept(made);
  }

  private open(key: string, bytes?: Buffer): KeyPipeline {
    try {
      const state = modelState(bytes);
      const operator = this.plan.pipeline(state, key) as Operator;
      if (this.plan.asynchronous) return new AsynchronousPipeline(state, operator);
      return new SynchronousPipeline(state, operator, (error) => (this.failure ??= this.blame(key, error)));
    } catch (error) {
      throw this.blame(key, error);
    }
  }

  private blame(key: string, error: unknown, at?: KafkaMessage): KafkaError {
    const reason = reasonOf(error).replace(/\.$/, '');
    if (error instanceof SlantsError && error.code === 'state') {
      const model = `The model of key ${show(key)} in topic "${this.plan.state.name}"`;
      return new KafkaError('state', `${model} can't be used: ${reason}. ${RESET}`, error);
    }
    const where = at ? ` at ${place(at)}` : '';
    return new KafkaError('pipeline', `The pipeline of key ${show(key)} failed${where}: ${reason}.`, error);
  }
}
