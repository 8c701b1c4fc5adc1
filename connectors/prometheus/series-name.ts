// A series' labels as one text, like `up{job="api"}`, and back.
import type { Labels } from './answer.js';

const PLAIN = /^[a-zA-Z_:][\w:]*$/;
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const PAIR = new RegExp(String.raw`([\w:]+|${QUOTED})=(${QUOTED})`, 'g');

/**
 * The name of a row's series as Prometheus writes it, with all its labels. It makes a key from which
 * `alertmanagerSink` can tell the labels again.
 *
 * @example
 * samples$.pipe(slantsByKey({ key: seriesName, target: 'value', time: 'time' }));
 */
export function seriesName(row: Readonly<Record<string, unknown>>): string {
  const metric = typeof row.__name__ === 'string' && PLAIN.test(row.__name__) ? row.__name__ : '';
  const isLabel = (name: string): boolean =>
    typeof row[name] === 'string' && name !== 'time' && !(metric && name === '__name__');
  const pairs = Object.keys(row)
    .filter(isLabel)
    .sort()
    .map((name) => `${PLAIN.test(name) ? name : JSON.stringify(name)}=${JSON.stringify(row[name])}`);
  return metric && !pairs.length ? metric : `${metric}{${pairs.join()}}`;
}

/** The labels of a text like `up{job="api"}`; nothing for any other. */
export function labelsOfName(text: string): Labels | undefined {
  const unquoted = (part: string): string => (part[0] === '"' ? (JSON.parse(part) as string) : part);
  const open = text.indexOf('{');
  if (open < 0) return undefined;
  try {
    const pairs = [...text.slice(open).matchAll(PAIR)].map(([, name, value]) => [unquoted(name), unquoted(value)]);
    const labels = Object.fromEntries([...(open ? [['__name__', text.slice(0, open)]] : []), ...pairs]) as Labels;
    return seriesName(labels) === text ? labels : undefined;
  } catch {
    return undefined;
  }
}
