// `npm run bench`: every speed and memory target, as Markdown. README.md in this folder gives the method.
import { peersInstalled } from './peers/python.js';
import { keys, long } from './sections/growth.js';
import { grid, peers, river, vw } from './sections/peers.js';
import { chain, cli, lags, latency, slants, wide } from './sections/rates.js';
import type { Findings, Section, Verdict } from './sections/section.js';
import { hardware, table } from './support/figures.js';
import { type Flags, runProgram, sectionedCommand } from './support/program.js';

const OWN = { chain, slants, lags, wide, keys, latency, long, cli };
const WITH_PEERS = { vw, river, peers, grid };
const SECTIONS: Record<string, Section> = { ...OWN, ...WITH_PEERS };
const NO_PEERS = 'the peers are not installed; run: npm run bench:install-peers';

function chosen(names: string[]): string[] {
  if (names.some((name) => name in WITH_PEERS) && !peersInstalled()) throw new Error(NO_PEERS);
  if (names.length > 0) return names.flatMap((name) => (name === 'own' ? Object.keys(OWN) : [name]));
  if (peersInstalled()) return [...Object.keys(OWN), 'vw', 'river', 'peers'];
  console.error(`Leaving out vw, river and peers: ${NO_PEERS}`);
  return Object.keys(OWN);
}

function targets(verdicts: Verdict[]): string {
  const row = (v: Verdict) => [v.work, v.measured, v.against, v.result, v.target, v.met ? 'met' : '**missed**'];
  return table([['Work', 'Measured', 'Against', 'Result', 'Target', 'Mark'], ...verdicts.map(row)]);
}

async function main(names: string[], flags: Flags): Promise<void> {
  const findings: Findings[] = [];
  try {
    for (const name of chosen(names)) {
      console.error(`running ${name}`);
      findings.push(await SECTIONS[name](flags));
    }
  } finally {
    // What was measured before a failure is still printed.
    const verdicts = findings.flatMap(({ verdicts }) => verdicts);
    const caveat = flags.quick ? ' A quick run: its figures and marks mean nothing.' : '';
    const head = verdicts.length > 0 ? [`Measured on ${hardware()}.${caveat}`, targets(verdicts)] : [];
    console.log([...head, ...findings.flatMap(({ details }) => details ?? [])].join('\n\n'));
  }
}

await runProgram(sectionedCommand('npm run bench --', ['own', ...Object.keys(SECTIONS)]).action(main));
