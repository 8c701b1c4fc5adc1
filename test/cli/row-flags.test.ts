import { expect, it } from 'vitest';
import { commandPipeline } from '../../cli/kafka/pipeline.js';

it("the first day of a week is among the flags that a topic's state must agree with", () => {
  const { terms } = commandPipeline({ target: 'y', time: 'time', grid: '1w', weekStart: 'monday' }, () => {});
  expect(terms.flags).toEqual({ '--grid': '1w', '--week-start': 'monday' });
});
