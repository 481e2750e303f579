import type { ConnectionOptions } from '../connections/options.ts';
import type { Totals } from '../ledger/revision.ts';
import type { Count, Losses } from '../reconcile/losses.ts';
import type { Observation } from '../reconcile/observation.ts';
import type { Outcome } from '../reconcile/outcome.ts';
import { type Definition, storedName } from '../sources/definition.ts';
import type { Baseline } from './sync-state.ts';

/** In a collection this small, clearing a field on most records is an ordinary edit. */
const MIN_BLANKED = 3;

/** One reason to hold a run. */
interface Finding {
  collection: string;
  kind: 'records' | 'memberships' | 'attribute';
  attribute?: string;
  lost: number;
  of: number;
  examples: string[];
  message: string;
}

export interface Hold {
  summary: string;
  findings: Finding[];
}

interface Judged {
  collection: string;
  losses: Losses;
  recordsBefore: number;
  /** Whether the read leaves nothing, besides what a webhook has just named. */
  leavesNothing: boolean;
  membershipsBefore: number;
  /** Whether a saved change asked for this attribute to go. */
  wasAskedFor(path: string): boolean;
}

function judge(thresholds: ConnectionOptions['guard'], judged: Judged): Finding[] {
  const { collection, losses, recordsBefore, leavesNothing, membershipsBefore } = judged;
  const findings: Finding[] = [];
  const find = (
    kind: Finding['kind'],
    { count, examples }: Count,
    of: number,
    what: string,
    attribute?: string,
  ): void => {
    findings.push({ collection, kind, attribute, lost: count, of, examples, message: `${count} of ${of} ${what}` });
  };
  const isTooMany = ({ count }: Count, of: number): boolean =>
    count > thresholds.min_removed && count * 100 > of * thresholds.max_removed_percent;

  const isEmptied = losses.records.count > 0 && leavesNothing && thresholds.max_removed_percent < 100;
  if (isEmptied || isTooMany(losses.records, recordsBefore)) {
    find('records', losses.records, recordsBefore, `records of ${collection} would be removed`);
  }
  if (isTooMany(losses.memberships, membershipsBefore)) {
    find('memberships', losses.memberships, membershipsBefore, 'memberships would end');
  }
  for (const [path, blanked] of losses.blanked) {
    const isMost = blanked.count > MIN_BLANKED && blanked.count * 100 > recordsBefore * thresholds.max_blanked_percent;
    if (isMost && !judged.wasAskedFor(path)) {
      find('attribute', blanked, recordsBefore, `records of ${collection} would lose ${path}`, path);
    }
  }
  return findings;
}

/** Why the outcome must wait for a person; undefined if it is sound. */
export function findHold(
  definition: Definition,
  baseline: Baseline | undefined,
  before: Totals,
  observation: Observation,
  outcome: Outcome,
): Hold | undefined {
  const findings = [...definition.mappers].flatMap(([collection, mapper]) => {
    const stored = storedName(definition, collection);
    const losses = outcome.losses.get(stored);
    const [recordsBefore = 0, recordsAfter = 0] = [before.records[stored], outcome.totals.records[stored]];
    if (!losses) return [];
    // Ending a correlation changes every key, so only the drop in number can tell a short read.
    const isRekeyed = baseline?.correlatedCollection === stored;
    const records = isRekeyed
      ? { ...losses.records, count: Math.max(0, recordsBefore - recordsAfter) }
      : losses.records;
    return judge(definition.options.guard, {
      collection,
      losses: { ...losses, records },
      recordsBefore,
      leavesNothing: recordsAfter === 0 || !observation.levels.has(stored),
      membershipsBefore: before.memberships,
      wasAskedFor(path) {
        const rule = mapper.fingerprints[path];
        // A field with no rule is passed through, and goes when the configuration leaves it out.
        return rule === undefined
          ? baseline?.fingerprint !== definition.fingerprint
          : rule !== baseline?.rules[collection]?.[path];
      },
    });
  });
  if (findings.length === 0) return undefined;
  const summary = findings
    .slice(0, 5)
    .map((finding) => finding.message)
    .join('; ');
  return { summary, findings: findings.slice(0, 20) };
}
