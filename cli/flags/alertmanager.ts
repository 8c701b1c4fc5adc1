import { type Command, InvalidArgumentError } from 'commander';
import type { AlertmanagerOptions } from '../../connectors/prometheus/index.js';
import { UsageError } from '../failure.js';
import { accessOf } from './prometheus.js';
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

/** The sink's options, with --alertmanager. `watched` are labels that keep apart the alerts of two runs on the same keys. */
export function alertOptions(
  { alertmanager: url, alertLabel }: AlertFlags,
  watched: Record<string, string>,
): AlertmanagerOptions | undefined {
  if (!url && alertLabel) throw new UsageError('--alert-label needs --alertmanager');
  return (
    url && { url, ...accessOf('ALERTMANAGER', url), labels: { ...watched, ...Object.fromEntries(alertLabel ?? []) } }
  );
}
