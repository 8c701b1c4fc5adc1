import { closingsOf, openIncidents } from '../../../operators/incidents.js';
import { type ModelState, modelState } from '../../../operators/index.js';
import { withFate } from '../../../src/key-fate.js';
import type { KafkaMessage } from '../client/types.js';
import type { KafkaError } from '../errors.js';
import { isForecast } from '../formats.js';
import type { KeyedRow } from './intake.js';
import { Journal } from './journal.js';
import type { KeyPipeline } from './key-pipeline.js';
import { KeyTable } from './key-table.js';
import { PartitionGroups } from './partition-groups.js';
import { IncidentRecord, openPipeline, type Outcome, pipelineFailure, pushRow } from './pipelines.js';
import type { Plan } from './plan.js';
import { hasOtherOptions, optionsOf } from './setup.js';
import type { SavedKey } from './state-format.js';

/** What one row made of a pipeline that ends with it. An incident would never close. */
function withoutForecasts(pipeline: KeyPipeline, outcome: Outcome): Outcome {
  pipeline.close();
  if (!Array.isArray(outcome)) return outcome;
  for (const record of outcome) if (isForecast(record)) record.next = [];
  return outcome.filter((record) => !(record instanceof IncidentRecord));
}

/** Takes rows through their keys' pipelines, the same way live and in a replay. */
export class Learner {
  readonly table: KeyTable;
  readonly journal: Journal;
  /** Set when a pipeline fails between rows. Nothing may be committed after that. */
  failure?: KafkaError;
  /** Whether a restored model had other options, and was rebuilt for the present ones. */
  relearned = false;
  groups?: PartitionGroups;

  constructor(private readonly plan: Plan) {
    this.table = new KeyTable(plan, plan.options.states);
    this.journal = new Journal(plan.chunkBytes);
    if (plan.options.groupIncidents) this.groups = new PartitionGroups();
  }

  restoreGroups(saved: string | undefined): void {
    if (this.groups) this.groups = new PartitionGroups(saved);
  }

  /** The closings of the incidents whose keys have been dropped since this was last asked. */
  takeClosings(): [key: string, closing: IncidentRecord][] {
    return this.table.abandoned
      .splice(0)
      .flatMap(([key, state]) =>
        closingsOf(state).map((closing): [string, IncidentRecord] => [
          key,
          new IncidentRecord({ ...closing, key: closing.key ?? key }),
        ]),
      );
  }

  /** `savedAs` is how the state topic spells the key. */
  restore(key: string, savedAs: string, saved: SavedKey): void {
    const { table } = this;
    const state = this.guarded(key, () => modelState(saved.bytes));
    const before = optionsOf(state);
    const pipeline = this.open(key, state);
    table.restore(key, pipeline, savedAs, saved);
    if (table.pipelineOf(key) !== pipeline) return;
    if (this.plan.watches) table.noteIncidents(key, openIncidents(state).length);
    if (!hasOtherOptions(before, optionsOf(state))) return;
    this.relearned = true;
    table.noteRebuilt(key);
  }

  /** A promise only if the pipeline is asynchronous. A key that is turned away has a new pipeline for each row. */
  learn(keyed: KeyedRow, message: KafkaMessage): Outcome | Promise<Outcome> {
    const { key } = keyed;
    const known = this.table.pipelineOf(key);
    const kept = known !== undefined || this.table.admits(key, message.offset);
    if (!kept) withFate(keyed.row, 'turned-away');
    const pipeline = known ?? this.open(key, modelState());
    const finish = (made: Outcome): Outcome =>
      kept ? this.note(key, pipeline, made, message) : withoutForecasts(pipeline, made);
    const outcome = pushRow(pipeline, keyed, message);
    return outcome instanceof Promise ? outcome.then(finish) : finish(outcome);
  }

  private note(key: string, pipeline: KeyPipeline, outcome: Outcome, message: KafkaMessage): Outcome {
    const { table } = this;
    if (!Array.isArray(outcome)) {
      if (!table.pipelineOf(key)) pipeline.close();
      return outcome;
    }
    table.noteLearned(key, pipeline, message);
    if (!this.plan.watches) return outcome;
    for (const record of outcome)
      if (record instanceof IncidentRecord) table.noteIncidents(key, record.incident.status === 'open' ? 1 : -1);
    return outcome;
  }

  private open(key: string, state: ModelState): KeyPipeline {
    const onLate = (error: unknown): void => void (this.failure ??= pipelineFailure(key, error));
    return this.guarded(key, () => openPipeline(this.plan.options, key, state, onLate));
  }

  private guarded<T>(key: string, action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw pipelineFailure(key, error);
    }
  }
}
