import type { Forecast } from '../../src/records.js';

/**
 * A forecast's line of JSON, without its fit. Printing numbers is the command's main cost, and a template does it
 * faster than `JSON.stringify`: V8 remembers the text of the three that the row before printed in `next`.
 */
export function recordJson(record: Forecast): string {
  const { index, time, key, actual, predicted, lower, upper, error, mse, score, anomaly } = record;
  let line = `{"index":${index}`;
  if (time !== undefined) line += `,"time":${JSON.stringify(time)}`;
  if (key !== undefined) line += `,"key":${JSON.stringify(key)}`;
  line += `,"actual":${actual},"predicted":${predicted},"lower":${lower},"upper":${upper}`;
  line += `,"error":${error},"mse":${mse},"score":${score},"anomaly":${anomaly},"next":[`;
  let comma = '';
  for (const { step, value, lower, upper, time, percentiles } of record.next) {
    line += `${comma}{"step":${step},"value":${value},"lower":${lower},"upper":${upper}`;
    if (time !== undefined) line += `,"time":${JSON.stringify(time)}`;
    line += percentiles ? `,"percentiles":${JSON.stringify(percentiles)}}` : '}';
    comma = ',';
  }
  return record.crossing ? `${line}],"crossing":${JSON.stringify(record.crossing)}}\n` : `${line}]}\n`;
}
