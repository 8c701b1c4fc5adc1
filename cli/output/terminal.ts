// All that a person reads goes to standard error through here.

let erase = '';

/** Says that the current line holds a progress bar, which the next message has to wipe. */
export function markLine(inUse: boolean): void {
  erase = inUse ? '\r\x1b[K' : '';
}

/** Makes way for a line of standard output on the same terminal. */
export function wipeLine(): void {
  if (erase) process.stderr.write(erase);
}

/** Control characters from a file's names and cells are shown, and never reach the terminal. */
export function oneLine(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function say(text: string): void {
  process.stderr.write(`${erase}${text.split('\n').map(oneLine).join('\n')}\n`);
}

export function count(n: number, noun: string, plural = `${noun}s`): string {
  return `${n.toLocaleString('en')} ${n === 1 ? noun : plural}`;
}

/** A figure to `digits` significant digits, but never fewer than its whole part has. */
export function figure(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size < 1e-6 && size > 0)) return value.toExponential(digits - 1);
  const whole = Math.ceil(Math.log10(size || 1));
  return value.toLocaleString('en', { maximumSignificantDigits: Math.min(17, Math.max(digits, whole)) });
}

/** Lines with their cells lined up. */
export function columns(table: string[][]): string[] {
  const rows = table.map((row) => row.map(oneLine));
  const widths = rows[0]?.map((_, c) => Math.max(...rows.map((row) => row[c].length))) ?? [];
  return rows.map((row) =>
    row
      .map((cell, c) => cell.padEnd(widths[c]))
      .join('  ')
      .trimEnd(),
  );
}
