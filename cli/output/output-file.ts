import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { reasonOf } from '../../connectors/files/bytes.js';
import { UsageError } from '../failure.js';

/** Where a path leads, through symbolic links. */
function placeOf(path: string): string {
  return fs.existsSync(path) ? fs.realpathSync(path) : resolve(path);
}

/** Refuses, before a long run, the paths that could not be written after it or that would overwrite one another. */
export function checkOutputs(input: string | undefined, outputs: Record<string, string | undefined>): void {
  const taken = new Map(input === undefined ? [] : [[placeOf(input), 'the input']]);
  for (const [flag, path] of Object.entries(outputs)) {
    if (path === undefined) continue;
    // With its file forgotten, a flag takes the next flag for one.
    if (/^(-?|-q|--.*)$/.test(path)) throw new UsageError(`${flag} needs the name of a file`);
    const other = taken.get(placeOf(path));
    if (other) throw new UsageError(`${flag} ${path} would overwrite ${other}`);
    taken.set(placeOf(path), `the file of ${flag}`);
    try {
      const stats = fs.statSync(path, { throwIfNoEntry: false });
      if (stats?.isDirectory() || /[\\/]$/.test(path)) throw new Error('it is a folder');
      if (stats) fs.accessSync(path, fs.constants.W_OK);
      if (!stats || stats.isFile()) withDraft(placeOf(path), () => {});
    } catch (error) {
      throw new Error(`${flag} ${path} can't be written: ${reasonOf(error)}`, { cause: error });
    }
  }
}

/** Runs `work` on a new file beside `place`, and leaves nothing of it behind. */
function withDraft(place: string, work: (fd: number, draft: string) => void): void {
  const draft = join(dirname(place), `.${basename(place).slice(0, 100)}.${process.pid}.${Date.now()}.tmp`);
  const fd = fs.openSync(draft, 'wx');
  try {
    work(fd, draft);
  } finally {
    fs.closeSync(fd);
    fs.rmSync(draft, { force: true });
  }
}

/** Replaces a file in one step: whenever the process dies, the path has the old content or the new, whole. */
export function replaceFile(path: string, content: string | Uint8Array): void {
  try {
    const old = fs.statSync(path, { throwIfNoEntry: false });
    if (old && !old.isFile()) return fs.writeFileSync(path, content);
    const place = placeOf(path);
    withDraft(place, (fd, draft) => {
      if (old) fs.fchmodSync(fd, old.mode);
      fs.writeFileSync(fd, content);
      fs.fsyncSync(fd);
      fs.renameSync(draft, place);
    });
  } catch (error) {
    throw new Error(`${path} can't be written: ${reasonOf(error)}`, { cause: error });
  }
}
