// `npm run bench`: tables of accuracy, speed and memory, as Markdown. README.md in this folder gives the method.
import { peersInstalled } from './peers/python.js';
import { accuracy } from './sections/accuracy.js';
import { keys, long } from './sections/growth.js';
import { horizon, horizonPeers, refit } from './sections/horizon.js';
import { learners } from './sections/learners.js';
import { questions } from './sections/questions.js';
import type { Section } from './sections/section.js';
import { speed } from './sections/speed.js';
import { hardware } from './support/figures.js';
import { type Flags, runProgram, sectionedCommand } from './support/program.js';

/** A slow one runs only when it is named. */
const SECTIONS: Record<string, { run: Section; data?: true; peers?: true; slow?: true }> = {
  horizon: { run: horizon, data: true },
  accuracy: { run: accuracy, data: true },
  refit: { run: refit, data: true, peers: true },
  speed: { run: speed },
  questions: { run: questions },
  keys: { run: keys },
  long: { run: long },
  'horizon-peers': { run: horizonPeers, data: true, peers: true, slow: true },
  learners: { run: learners, peers: true, slow: true },
};

function lackOf(name: string, flags: Flags): string | undefined {
  if (SECTIONS[name].data && !flags.data) return `${name} needs --data`;
  if (SECTIONS[name].peers && !peersInstalled()) return `${name} needs the peers: npm run bench:install-peers`;
  return undefined;
}

async function main(named: string[], flags: Flags): Promise<void> {
  const names = named.length > 0 ? named : Object.keys(SECTIONS).filter((name) => !SECTIONS[name].slow);
  const lacks = names.flatMap((name) => lackOf(name, flags) ?? []);
  if (named.length > 0 && lacks.length > 0) throw new Error(lacks.join('; '));
  for (const lack of lacks) console.error(`Left out: ${lack}`);

  console.log(`Measured on ${hardware()}.${flags.quick ? ' A quick run: its figures mean nothing.' : ''}`);
  for (const name of names.filter((each) => !lackOf(each, flags))) {
    const start = performance.now();
    console.log(`\n## ${name}\n\n${await SECTIONS[name].run(flags)}`);
    console.error(`${name} took ${Math.round((performance.now() - start) / 1000)} s`);
  }
}

const command = sectionedCommand('npm run bench --', Object.keys(SECTIONS));
const pattern = (text: string): RegExp => new RegExp(text);
command.option('--only <pattern>', 'the tasks or series whose names match', pattern);
command.option('--peers <pattern>', 'the peers whose names match', pattern);
await runProgram(command.action(main));
