import { Option } from 'commander';
import { numberWhere } from './values.js';

export function sensitivityFlag(): Option {
  return new Option(
    '--sensitivity <n>',
    '2 opens an incident on half the departure from the routine, and 0.5 on twice (default: 1)',
  ).argParser(numberWhere('a number above 0', (value) => value > 0));
}
