import { modelState } from '../../../operators/index.js';
import { type Fields, leaves } from '../../../src/feed/rows/fields.js';
import type { KafkaMessage } from '../client/types.js';
import { faultOf } from '../dead-letter.js';
import type { Intake, KeyedRow } from './intake.js';
import type { KeyPipeline } from './key-pipeline.js';
import type { Need, Options } from './options.js';
import { openPipeline, type Outcome, pipelineFailure, type PipelineOptions, pushRow } from './pipelines.js';

const MOST_FIELDS = 60;
const LONGEST_NAME = 80;

/** Takes messages through fresh models that nothing is kept of, and notes whether they fit the setup. */
export class Rehearsal {
  /** Whether a pipeline has taken a row. */
  accepted = false;
  private readonly pipelines = new Map<string, KeyPipeline>();
  private readonly fields = new Set<string>();
  private fault?: string;

  constructor(
    private readonly options: PipelineOptions & Pick<Options, 'key'>,
    private readonly intake: Intake,
    private needs: Need[],
  ) {}

  get fits(): boolean {
    return this.accepted && this.needs.length === 0;
  }

  /** The fields that came, by their dotted names. */
  get fieldList(): string {
    const names = [...this.fields].slice(0, MOST_FIELDS).sort();
    return names.join(', ') + (this.fields.size > MOST_FIELDS ? ' and more' : '');
  }

  /** Why nothing fits, in sentences. */
  get complaint(): string {
    const { needs, fields, fault } = this;
    const lacks = needs.length > 0 && fields.size > 0;
    return [
      lacks && `No message has ${needs[0].what}.`,
      !lacks && fault,
      fields.size > 0 && `The fields that came are: ${this.fieldList}.`,
    ]
      .filter(Boolean)
      .join(' ');
  }

  /** The message's row, unless it is invalid or a tombstone. */
  async read(message: KafkaMessage): Promise<KeyedRow | { invalid: unknown } | undefined> {
    const reading = await this.intake.read(message);
    if ('ends' in reading) return undefined;
    const { row } = reading;
    if (row) this.needs = this.needs.filter((need) => !need.isIn(row));
    for (const [name] of leaves((row ?? {}) as Fields))
      if (this.fields.size <= MOST_FIELDS) this.fields.add(name.slice(0, LONGEST_NAME));
    const { key } = this.options;
    // A key that is a number is hidden from the leaves.
    if (typeof key === 'string' && 'key' in reading) this.fields.add(key);
    if ('invalid' in reading) this.fault ??= faultOf(message, reading.invalid);
    return reading;
  }

  async learn(keyed: KeyedRow, message: KafkaMessage): Promise<Outcome> {
    const { key } = keyed;
    const known = this.pipelines.get(key);
    const pipeline = known ?? this.open(key);
    const outcome = await pushRow(pipeline, keyed, message);
    if (Array.isArray(outcome)) {
      this.accepted = true;
      this.pipelines.set(key, pipeline);
    } else {
      this.fault ??= faultOf(message, outcome.invalid);
      if (!known) pipeline.close();
    }
    return outcome;
  }

  close(): void {
    for (const pipeline of this.pipelines.values()) pipeline.close();
    this.pipelines.clear();
  }

  private open(key: string): KeyPipeline {
    try {
      return openPipeline(this.options, key, modelState());
    } catch (error) {
      throw pipelineFailure(key, error);
    }
  }
}
