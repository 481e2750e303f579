import type { Json, JsonObject } from '../json.ts';

export const SENSITIVITIES = ['public', 'internal', 'confidential', 'restricted'] as const;
export type Sensitivity = (typeof SENSITIVITIES)[number];

export const RULE_TYPES = ['string', 'number', 'integer', 'boolean', 'date', 'datetime', 'array', 'object'] as const;
export type RuleType = (typeof RULE_TYPES)[number];

export interface RuleObject {
  /** A source path, or several, of which the first with a value counts. */
  source?: string | string[];
  /** CEL over `source` and `record`. */
  expression?: string;
  type?: RuleType;
  default?: Json;
  sensitivity?: Sensitivity;
  delivery?: 'sync' | 'on_demand';
}

/** A source path, a full rule, or null to drop a default. */
export type Rule = string | RuleObject | null;

/** Rules by target, such as `user.department`. */
export type Rules = Record<string, Rule>;

/** What only the whole directory can say about a record. */
export interface Links {
  /** Sorted names, nested groups included. Absent where the collection has no memberships. */
  groups?: string[];
  /** What roles grant, by `Grant.field`: a sorted list, or an object of them. */
  grants?: JsonObject;
  /** The manager's user id. */
  manager?: string;
}

/** A record mapped as far as it can be without its links. */
export interface Draft {
  record: JsonObject;
  /** In `users`: the value of the `manager` rule, as the source spells it. */
  managerReference?: string;
  /** Just what the rules that wait for links need from the source. Stored, so that they follow a link at once. */
  inputs?: JsonObject;
}

export type ReportProblem = (target: string, message: string) => void;

/** One collection's compiled rules. Both steps are pure, and a rule that fails leaves its target absent. */
export interface Mapper {
  draft(source: { id: string; data: JsonObject; active?: boolean }, report?: ReportProblem): Draft;
  /**
   * The record to publish. `draft.record` may also be an earlier result of this function: whatever
   * came from links is worked out again. It does not change its arguments.
   */
  finish(draft: Draft, links: Links, report?: ReportProblem): JsonObject;
  /** The source paths that the rules read. */
  sourcePaths: string[];
  /** Each published target's rule as a digest, by its path in the record (`attributes.title`). */
  fingerprints: Record<string, string>;
  /** The source paths of the user's own rules, by the target's path in the record. */
  customTargets: Record<string, string[]>;
}
