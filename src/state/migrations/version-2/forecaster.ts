import { expanderOf, historyOf, laggerOf, learnerOf, momentsOf, type Old, scorerOf } from './stages.js';

/** Version 1's errors were means over about this many rows, where version 2 keeps sums. */
const ROWS_IN_ERRORS = 100;
/** Rows of silence after which a member has no standing. */
const NO_STANDING = 100;

/** Version 2's anchor steps. */
export function anchorsOf(horizon: number, all: boolean): number[] {
  const isAnchor = (step: number): boolean => [step, step / 3].some((n) => Number.isInteger(n) && (n & (n - 1)) === 0);
  return Array.from({ length: horizon }, (_, i) => i + 1).filter((step) => all || step === horizon || isAnchor(step));
}

/** `order`: each member's old number, or -1 if it is new. */
function contestOf({ errors, quick, unit, carry, regrets }: Old, order: number[]): object {
  const usual = Math.min(...errors);
  const byMember = (list: number[]): number[] => order.map((member) => list[member] ?? 0);
  const scored = usual > 0;
  const standings = {
    rows: scored ? ROWS_IN_ERRORS : 0,
    usual,
    quick: usual,
    long: usual,
    losses: byMember(errors).map((error) => ROWS_IN_ERRORS * error),
    quicks: byMember(quick),
    pars: order.map(() => ROWS_IN_ERRORS * usual),
    silences: order.map((member) => (member >= 0 && scored ? 0 : NO_STANDING)),
    regrets: { sums: byMember(regrets.sums), squares: byMember(regrets.squares) },
  };
  return { unit, standings, carry };
}

export function forecasterOf(
  { lagger, history, expanders, memories, heads }: Old,
  settings: Old,
  stage: string,
): object {
  const paper = settings.method === 'paper';
  const plain = paper || stage === 'causalGraph';
  const steps = anchorsOf(settings.horizon, paper);
  const modelOf = ({ moments, learner }: Old, i: number): object => {
    // The two longer memories shared their knots, unless the history was longer than the second's.
    const expander = expanders[Math.max(0, i - memories.length + expanders.length)];
    const tuned = (step: number): boolean => learner.tuning !== null && (plain || step === 1);
    const learners = steps.map((step) => learnerOf(learner, expander, step - 1, tuned(step)));
    return { memory: { expander: expanderOf(expander), moments: momentsOf(moments, expander), learners } };
  };
  const targetOf = (head: Old, series: number): object => {
    // The last value was the first member, and is now the last. The seasons come first, and a lone memory gets a twin for offsets.
    const fits = [...head.blends[0].errors.keys()].slice(1);
    const order = [
      ...(plain ? [] : [-1]),
      ...fits,
      ...(plain || stage === 'slantsVector' || memories.length > 1 ? [] : [-1, -1, -1]),
      0,
    ];
    const { value, claim } = head.last;
    const blend = {
      members: order.map((member) => (member === 0 ? { value, insistence: claim, mean: value } : null)),
      contests: steps.map((step) => contestOf(head.blends[step - 1], order)),
      leader: order.indexOf(head.leader + 1),
    };
    return { blend, scorer: scorerOf(head, history, series, steps), warm: expanders[0].placed !== null };
  };
  return {
    lagger: laggerOf(lagger),
    history: historyOf(history, lagger.rows),
    models: memories.map(modelOf),
    targets: heads.map(targetOf),
  };
}
