// What the benchmark programs share: their flags, and how they fail.
import { resolve } from 'node:path';
import { Argument, Command } from 'commander';

export interface Flags {
  /** Cut the sizes, to see only that everything runs. */
  quick: boolean;
  /** A folder with a suite.json and tasks/. */
  data?: string;
  only?: RegExp;
  peers?: RegExp;
}

/** `npm run` moves to the package's root; a path is meant from where the user stood. */
export const userPath = (path: string): string => resolve(process.env.INIT_CWD ?? '.', path);

export function sectionedCommand(name: string, sections: string[]): Command {
  return new Command(name)
    .addArgument(
      new Argument('[sections...]', 'what to run (default: all that can run, but for the slow ones)').choices(sections),
    )
    .option('--quick', 'cut the sizes, to see only that everything runs', false)
    .option('--data <folder>', 'real series: see bench/README.md', userPath);
}

export async function runProgram(command: Command): Promise<void> {
  try {
    await command.parseAsync();
  } catch (error) {
    console.error(`error: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
