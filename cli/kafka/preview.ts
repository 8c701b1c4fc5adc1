// `slants kafka --preview`: what the flags make of a topic's messages, with no group and no writes.
import { place, reasonOf } from '../../connectors/kafka/errors.js';
import { encodeJson } from '../../connectors/kafka/formats.js';
import type { KafkaEvent } from '../../connectors/kafka/index.js';
import type { Options } from '../../connectors/kafka/processor/options.js';
import { IncidentRecord } from '../../connectors/kafka/processor/pipelines.js';
import { previewTopic } from '../../connectors/kafka/processor/preview.js';
import { show } from '../../src/errors.js';
import type { EventRow } from '../../src/feed/events/event.js';
import type { Forecast } from '../../src/records.js';
import { provenanceOf } from '../../src/forecast/scoring/provenance.js';
import { Stdout } from '../output/stdout.js';
import { count, say } from '../output/terminal.js';
import { type KafkaFlags, watches } from './flags.js';
import { clientOf, decoderOf } from './input.js';
import { commandPipeline } from './pipeline.js';
import { sizeLines, sizeOfKey } from './sizing.js';
import { spareInputs, spareLines } from './spare-inputs.js';

/** Short, since someone is waiting at a terminal. */
const RETRY_MS = 10_000;
const SHOWN_KEYS = 5;

function listKeys(names: string[]): string {
  const more = names.length - SHOWN_KEYS;
  return names.slice(0, SHOWN_KEYS).map(show).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** Prints the records that would be written: on a terminal, only the last of a few keys. */
export async function previewKafka(flags: KafkaFlags, messages: number): Promise<void> {
  const { from, fromBeginning, key, sensitivity, retryTimeout = RETRY_MS } = flags;
  const warnings = new Map<string, string>();
  const warn = (kind: string, text: string): void => {
    const subject = kind === 'hint' ? text.replace(/^Key .*?: /, '') : kind;
    if (!warnings.has(subject)) warnings.set(subject, text);
  };
  const onEvent = (event: KafkaEvent): void => {
    if (event.type === 'notice') warn('hint', event.message);
    if (event.type === 'waiting' && event.reason) say(`${event.reason} Trying again.`);
  };
  const rows = new Map<string, EventRow[]>();
  const fresh: EventRow[] = [];
  const { pipeline, terms, model } = commandPipeline(flags, warn, (row) => fresh.push(row));
  const stdout = new Stdout();
  const tally = { messages: 0, records: 0, invalid: 0, incidents: 0 };
  const last = new Map<string, Forecast | undefined>();
  let firstInvalid = '';

  const rehearsal = await previewTopic(
    {
      ...{ kafka: clientOf(flags), from, fromBeginning, retryTimeout, onEvent, count: messages, needs: terms.needs },
      ...{ decode: decoderOf(flags), key, pipeline: pipeline as Options['pipeline'], sensitivity },
      watch: watches(flags),
    },
    (outcome, message, name = '') => {
      tally.messages++;
      const made = fresh.splice(0);
      if (!Array.isArray(outcome)) {
        tally.invalid++;
        return void (firstInvalid ||= `${place(message)}: ${reasonOf(outcome.invalid).replace(/\.$/, '')}`);
      }
      last.set(name, last.get(name));
      if (made.length > 0 && !rows.get(name)?.push(...made)) rows.set(name, made);
      for (const record of outcome) {
        if (record instanceof IncidentRecord) tally.incidents += Number(record.incident.status === 'open');
        else {
          tally.records++;
          last.set(name, record as Forecast);
          if (!process.stdout.isTTY) stdout.add(`${encodeJson(record)}\n`);
        }
      }
    },
  );
  if (tally.messages === 0) throw new Error(`Topic "${from}" has no message to preview.`);
  if (!rehearsal.fits)
    throw new Error(`None of ${count(tally.messages, 'message')} of "${from}" fits the flags. ${rehearsal.complaint}`);

  const finals = [...last.values()].filter((record) => record !== undefined);
  if (process.stdout.isTTY) for (const record of finals.slice(0, SHOWN_KEYS)) stdout.add(`${encodeJson(record)}\n`);
  await stdout.flush();
  const lines = [
    `Read the ${fromBeginning ? 'oldest' : 'newest'} ${count(tally.messages, 'message')} of "${from}". Nothing was written.`,
    `Fields:    ${rehearsal.fieldList}`,
    `Series:    ${listKeys([...last.keys()])}, by ${key ?? "the message's key"}`,
  ];
  const sizing: string[] = [];
  if (finals.length > 0) {
    const { past, series } = provenanceOf('preview', finals[0]);
    const inputs = new Set(past.layout.terms.flatMap((_, term) => past.layout.halves(term).map(({ input }) => input)));
    lines.push(`Forecast:  ${past.layout.series[series]}, from ${[...inputs].join(', ')}`);
    const names = [...new Set([past.layout.series[series], ...inputs])].filter((name) => !flags.known?.includes(name));
    const taken = [...rows.values()];
    sizing.push(
      ...sizeLines(sizeOfKey(model, taken.flat()), last.size),
      ...spareLines(names, spareInputs(names, taken, finals)),
    );
  }
  if (last.size > SHOWN_KEYS && last.size === tally.messages - tally.invalid) {
    const remedy = "For a fleet, raise --preview until keys repeat. If the key is only a message's id, give --key.";
    warn('hint', `No key came twice, so there may be more. ${remedy}`);
  }
  lines.push(`Records:   ${tally.records || 'none yet: the first rows wait for later messages'}`);
  if (watches(flags)) lines.push(`Incidents: ${tally.incidents}`);
  if (tally.invalid > 0) lines.push(`Invalid:   ${tally.invalid}, the first at ${firstInvalid}`);
  for (const line of [...lines, ...sizing, ...[...warnings.values()].map((text) => `warning: ${text}`)]) say(line);
}
