import type { Template } from '../../local/template.ts';
import { sum, type Usage } from './prices.ts';

const DAYS = 30;
const HOURS = DAYS * 24;
const MINUTES = HOURS * 60;
export const MONTH_SECONDS = MINUTES * 60;

export const ENGINES = 10;
/** A thousand a day. A leaver changes every group that they were in, the one that holds everybody too. */
const WEBHOOKS_A_DAY = { profileChange: 700, membershipChange: 250, leaver: 50 };
/** Lambda keeps five long polls of 20 seconds open on each queue. */
const POLLS_A_MINUTE = 15;
/** The gauges that the scheduler reports. */
const METRICS = 3;
/** The source's credentials, the webhook's secret and the bridge's token. */
const SECRETS_OF_A_CONNECTION = 3;

/** What one of each was measured to use, with ten engines. */
export interface Activities {
  idleMinute: Usage;
  connectedMinute: Usage;
  incrementalSync: Usage;
  fullSync: Usage;
  /** By every engine. */
  wholeLoad: Usage;
  /** A new base for the ledger, and how many revisions lie between two. */
  fold: Usage;
  revisionsPerFold: number;
  profileChange: Usage;
  membershipChange: Usage;
  leaver: Usage;
}

/** A deployment with no connection. */
export function idleMonth(template: Template, { idleMinute }: Activities): Usage {
  const count = (type: string): number => template.idsOf(`AWS::${type}`).length;
  const standing = {
    keys: count('KMS::Key'),
    secrets: count('SecretsManager::Secret'),
    alarms: count('CloudWatch::Alarm'),
    metrics: METRICS,
  };
  const waiting = { queueRequests: count('Lambda::EventSourceMapping') * POLLS_A_MINUTE, secretReads: 1 };
  return sum([1, standing], [MINUTES, waiting], [MINUTES, idleMinute]);
}

/** What one connection of the usual size adds, by cause. */
export function connectionMonth(activities: Activities): Record<string, Usage> {
  const { profileChange, membershipChange, leaver } = WEBHOOKS_A_DAY;
  const folds = (DAYS * (profileChange + membershipChange + leaver)) / activities.revisionsPerFold;
  return {
    // The signing key is read each minute by the event worker, and by an instance for each engine that reports.
    secrets: sum([SECRETS_OF_A_CONNECTION, { secrets: 1 }], [MINUTES, { secretReads: 1 + ENGINES }]),
    'upkeep and probes': sum([MINUTES, activities.connectedMinute], [-MINUTES, activities.idleMinute]),
    syncs: sum([HOURS - DAYS, activities.incrementalSync], [DAYS, activities.fullSync], [folds, activities.fold]),
    'daily whole loads': sum([DAYS, activities.wholeLoad]),
    'profile changes': sum([DAYS * profileChange, activities.profileChange]),
    'membership changes': sum([DAYS * membershipChange, activities.membershipChange]),
    leavers: sum([DAYS * leaver, activities.leaver]),
  };
}
