import { type Command, InvalidArgumentError } from 'commander';
import { repeatable } from './values.js';

export interface AlertFlags {
  alertmanager?: string[];
  alertLabel?: [name: string, value: string][];
}

function label(text: string): [string, string] {
  const [, name, value] = /^([a-zA-Z_]\w*)=(.+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('It must be a name and a value, like team=db.');
  return [name, value];
}

export function addAlertFlags(command: Command): Command {
  return command
    .optionsGroup('Alertmanager (log in with ALERTMANAGER_TOKEN, or ALERTMANAGER_USERNAME and ALERTMANAGER_PASSWORD):')
    .option(
      '--alertmanager <url>',
      'keep an alert firing for each open incident; repeat it for a cluster',
      repeatable(String),
    )
    .option(
      '--alert-label <name=value>',
      'one more label for the alerts, as for routing; may be repeated',
      repeatable(label),
    );
}
