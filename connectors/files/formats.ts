import type { Crossing, Step } from '../../src/records.js';

export type Format = 'jsonl' | 'csv';
/** Gives a record's line, with its end; for CSV, the first call gives the header too. */
type Formatter = (record: object) => string;

type Fields = Record<string, unknown>;

const FORECAST_FIELDS = ['actual', 'predicted', 'lower', 'upper', 'error', 'mse', 'score', 'anomaly'];

const isForecast = (record: object): boolean => 'predicted' in record && Array.isArray((record as Fields).next);

/** A forecast's fit is large, and the same for many rows. */
const isFit = (name: string): boolean => name === 'model' || name === 'confirmed';

/** In CSV, these fields of a forecast are spread over several columns. */
const isSpread = (name: string): boolean => name === 'next' || name === 'crossing';

function jsonLine(record: object): string {
  if (typeof record !== 'object' || record === null || !isForecast(record))
    return `${JSON.stringify(record ?? null)}\n`;
  const kept: Fields = {};
  for (const name in record) if (!isFit(name)) kept[name] = (record as Fields)[name];
  return `${JSON.stringify(kept)}\n`;
}

/** Text that a spreadsheet would run as a formula gets an apostrophe in front. Numbers stay numbers. */
function csvCell(value: unknown): string {
  if (typeof value === 'number') return Number.isFinite(value) ? String(value) : '';
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (value === null || value === undefined) return '';
  let text = typeof value === 'string' ? value : value instanceof Date ? (value.toJSON() ?? '') : JSON.stringify(value);
  // A spreadsheet that splits at semicolons or tabs finds the start of a cell after those too.
  text = text.replace(/(^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])|^(?=[\t\r])/g, "$1'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** What the CSV header has to provide for, where the first record may not show it. */
interface CsvShape {
  /** How many steps of a forecast's `next` get columns. */
  horizon?: number;
  /** Fields that get a column even if the first forecast lacks them. */
  labels?: readonly string[];
  /** The percentiles that steps have, which name their columns. */
  percentiles?: readonly number[];
  /** Whether forecasts will have a `crossing`. */
  crossing?: boolean;
}

/** Each is a time where the rows have times, and otherwise a step. */
const CROSSING_MARKS = ['earliest', 'latest'] as const;

function crossingNames(timed: boolean): string[] {
  return ['chance', 'step', ...(timed ? ['time'] : []), ...CROSSING_MARKS].map((name) => `crossing_${name}`);
}

function crossingCells(crossing: Crossing | undefined, timed: boolean): unknown[] {
  const marks = CROSSING_MARKS.map((mark) => crossing?.[mark]?.[timed ? 'time' : 'step']);
  return [crossing?.chance, crossing?.step, ...(timed ? [crossing?.time] : []), ...marks];
}

function csvFormatter({ horizon, labels = [], ...shape }: CsvShape): Formatter {
  let names: string[] | undefined;
  let steps = 0;
  let timed = false;
  let crosses = false;
  let percentiles: string[] = [];
  const header = (record: Fields): string => {
    names = Object.keys(record);
    if (isForecast(record)) {
      const front = ['index', 'time', 'key'].filter((name) => name in record || labels.includes(name));
      names = [...new Set([...front, ...FORECAST_FIELDS, ...names])].filter((name) => !isSpread(name) && !isFit(name));
      crosses = shape.crossing ?? 'crossing' in record;
      const next = record.next as Step[];
      steps = horizon ?? Math.max(1, next.length);
      timed = names.includes('time');
      const unnamed = next[0]?.percentiles?.map((_, n) => `_percentile_${n + 1}`);
      percentiles = shape.percentiles?.map((percent) => `_p${percent}`) ?? unnamed ?? [];
    }
    const forSteps = (ends: string[]): string[] =>
      Array.from({ length: steps }, (_, n) => ends.map((end) => `next_${n + 1}${end}`)).flat();
    const ahead = [...forSteps(['', '_lower', '_upper']), ...forSteps([...(timed ? ['_time'] : []), ...percentiles])];
    return `${[...names, ...ahead, ...(crosses ? crossingNames(timed) : [])].map(csvCell).join(',')}\n`;
  };
  return (value) => {
    const record = (typeof value === 'object' && value !== null ? value : { value }) as Fields;
    const start = names ? '' : header(record);
    const columns = names as string[];
    refuseExtra(record, columns, steps, percentiles.length);
    if (steps && !crosses && record.crossing) throw notInHeader('crossing');
    let line = columns.map((name) => csvCell(record[name])).join(',');
    // Times and percentiles come after all steps' values, so that those keep their columns.
    let tail = '';
    for (let n = 0; n < steps; n++) {
      const step = (record.next as Step[])[n] as Step | undefined;
      line += `,${csvCell(step?.value)},${csvCell(step?.lower)},${csvCell(step?.upper)}`;
      if (timed) tail += `,${csvCell(step?.time)}`;
      for (let p = 0; p < percentiles.length; p++) tail += `,${csvCell(step?.percentiles?.[p])}`;
    }
    if (crosses)
      tail += `,${crossingCells(record.crossing as Crossing | undefined, timed)
        .map(csvCell)
        .join(',')}`;
    return `${start}${line || '""'}${tail}\n`;
  };
}

/** A CSV header can't grow, and no value is dropped in silence. */
function refuseExtra(record: Fields, names: string[], steps: number, percentiles: number): void {
  if (steps && ((record.next as Step[])[0]?.percentiles?.length ?? 0) > percentiles)
    throw new Error('fileSink: a forecast has percentiles that the CSV header lacks. Set the percentiles option.');
  if (steps && (record.next as Step[]).length > steps)
    throw new Error(`fileSink: a forecast has more steps than the CSV header's ${steps}. Set the horizon option.`);
  for (const name in record) {
    if (!names.includes(name) && !(steps && (isSpread(name) || isFit(name)))) throw notInHeader(name);
  }
}

const notInHeader = (name: string): Error =>
  new Error(`fileSink: the field "${name}" is not in the CSV header, which the first record fixed.`);

export function formatter(format: Format, shape: CsvShape = {}): Formatter {
  return format === 'csv' ? csvFormatter(shape) : jsonLine;
}
