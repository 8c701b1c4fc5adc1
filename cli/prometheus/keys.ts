// Which of a series' labels make its key.
import { listNames } from '../../connectors/files/names.js';
import type { Labels } from '../../connectors/prometheus/answer.js';
import type { Instant } from '../../connectors/prometheus/pages.js';
import { seriesName } from '../../connectors/prometheus/series-name.js';
import { show } from '../../src/errors.js';
import { UsageError } from '../failure.js';

/** Series that come and go must not use up the memory. */
const MOST_KEYS = 100_000;

const labelOf = (labels: Labels, name: string): string => (Object.hasOwn(labels, name) ? labels[name] : '');

export class SeriesKeys {
  private readonly keys = new WeakMap<Labels, string>();
  /** In the order in which they were last seen. */
  private readonly series = new Map<string, Labels>();

  /** `names` are the labels that were asked for. With none, the key is all of them. */
  constructor(private readonly names?: string[]) {}

  keyOf(labels: Labels): string {
    let key = this.keys.get(labels);
    if (key !== undefined) return key;
    key = this.names ? this.names.map((name) => labelOf(labels, name)).join() : seriesName(labels);
    this.keys.set(labels, key);
    this.series.delete(key);
    this.series.set(key, labels);
    if (this.series.size > MOST_KEYS) this.series.delete(this.series.keys().next().value as string);
    return key;
  }

  /** A key's labels. For one whose series has not been seen in this run, only those that the key spells. */
  labelsOf(key = ''): Labels | undefined {
    return this.series.get(key) ?? (this.names && { [this.names.join('_')]: key });
  }

  /** Refuses labels that the first samples don't have. */
  checkNames({ samples }: Instant): void {
    const known = new Set(samples.flatMap(({ labels }) => Object.keys(labels)));
    const unknown = this.names?.find((name) => !known.has(name));
    if (unknown !== undefined)
      throw new UsageError(`no series has the label ${show(unknown)}. The labels are: ${listNames([...known])}`);
  }

  /** What to say of two series that have one key. */
  clash(a: Labels, b: Labels): string {
    const differing = Object.keys({ ...a, ...b }).filter((name) => labelOf(a, name) !== labelOf(b, name));
    const remedy = `Give --key ${[...(this.names ?? []), ...differing].join()}, or aggregate them in the query.`;
    return `${seriesName(a)} and ${seriesName(b)} have the same key. ${remedy}`;
  }
}
