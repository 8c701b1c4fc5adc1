import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lastValueFrom, toArray } from 'rxjs';
import { afterAll } from 'vitest';
import { fileSource } from '../../../connectors/files/index.js';

const folder = mkdtempSync(join(tmpdir(), 'slants-files-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

let files = 0;
export const pathFor = (name = 'data.csv') => join(folder, `${files++}-${name}`);

export function saved(content, name?) {
  const path = pathFor(name);
  writeFileSync(path, content);
  return path;
}

/** The rows and the notices of a file with this content. */
export async function read(content, options = {}, name?) {
  const notices = [];
  const source = typeof content === 'string' || Buffer.isBuffer(content) ? saved(content, name) : content;
  const onNotice = ({ message }) => notices.push(message);
  const rows = await lastValueFrom(fileSource(source, { onNotice, ...options }).pipe(toArray()));
  return { rows, notices };
}

export const rowsOf = async (content, options?, name?) => (await read(content, options, name)).rows;
export const columnOf = async (name, content, options?) => (await rowsOf(content, options)).map((row) => row[name]);
