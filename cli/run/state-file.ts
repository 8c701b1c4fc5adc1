import { existsSync, readFileSync } from 'node:fs';
import { reasonOf } from '../../connectors/files/bytes.js';
import { type ModelState, modelState } from '../../operators/index.js';
import { replaceFile } from '../output/output-file.js';

/** The file of `--state`. It is read at once, and only `save` ever writes to it. */
export class StateFile {
  readonly state: ModelState;
  readonly existed: boolean;

  constructor(readonly path: string) {
    this.existed = existsSync(path);
    try {
      this.state = modelState(this.existed ? readFileSync(path) : undefined);
    } catch (error) {
      throw this.refusal(error);
    }
  }

  refusal(error: unknown): Error {
    const reason = reasonOf(error).replace(/\.$/, '');
    return new Error(`--state ${this.path} can't be used, and is left as it was: ${reason}`, { cause: error });
  }

  save(): void {
    replaceFile(this.path, this.state.toBytes());
  }
}
