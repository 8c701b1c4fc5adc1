import type { AlertFlags } from '../flags/alertmanager.js';
import type { EventFlags } from '../flags/events.js';
import type { ModelFlags } from '../flags/model.js';
import type { ServeFlags } from '../flags/serve.js';

export interface SecurityFlags {
  tls?: boolean;
  tlsCa?: string;
  tlsCert?: string;
  tlsKey?: string;
  sasl?: 'plain' | 'scram-sha-256' | 'scram-sha-512' | 'oauthbearer';
  saslUsername?: string;
  saslPasswordFile?: string;
  saslTokenFile?: string;
  saslTokenUrl?: string;
  saslScope?: string;
  saslExtensions?: Record<string, string>;
}

/** The flags of `slants kafka`, as commander parses them. */
export interface KafkaFlags
  extends ModelFlags, Omit<EventFlags, keyof ModelFlags>, SecurityFlags, AlertFlags, ServeFlags {
  brokers: string[];
  from: string;
  /** Only a preview does without these two. */
  group?: string;
  to?: string;
  preview?: number;
  fromBeginning?: boolean;
  deadLetter?: string;
  incidents?: string;
  sensitivity?: number;
  groupIncidents?: boolean;
  messageTime?: boolean;
  schemaRegistry?: string;
  clientId: string;
  sessionTimeout?: number;
  retryTimeout?: number;
  commitInterval?: number;
  snapshotInterval?: number;
  stateTopic?: string;
  skipLostInput?: boolean;
  metricsPort?: number;
  metricsHost: string;
}

/** Whether anything is to hear of incidents. */
export function watches({ incidents, alertmanager, serve }: KafkaFlags): boolean {
  return (incidents ?? alertmanager ?? serve) !== undefined;
}
