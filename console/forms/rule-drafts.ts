import type { Rule, RuleObject, Rules } from '../api-types.ts';

/** A mapping rule while it is being edited. */
export interface Draft {
  /** Tells rows apart while their targets change. */
  id: number;
  target: string;
  from: 'source' | 'expression' | 'dropped';
  text: string;
  /** The rule as it came, with the changes to its other parts. */
  rule: RuleObject;
}

const ALTERNATIVE = ' | ';
let lastId = 0;

function asObject(rule: Rule): RuleObject {
  return typeof rule === 'string' ? { source: rule } : (rule ?? {});
}

export function ruleText(rule: Rule): string {
  const { source = [], expression } = asObject(rule);
  return expression ?? [source].flat().join(ALTERNATIVE);
}

export function toDraft(target: string, rule: Rule): Draft {
  const from = asObject(rule).expression === undefined ? 'source' : 'expression';
  return { id: ++lastId, target, from: rule === null ? 'dropped' : from, text: ruleText(rule), rule: asObject(rule) };
}

function toRule({ from, text, rule: { source, expression: _replaced, ...rest } }: Draft): Rule {
  if (from === 'dropped') return null;
  if (text.trim() === '') return rest;
  if (from === 'expression') return { expression: text, ...rest };
  // Untouched, so that a source path which itself holds the separator stays whole.
  const paths = text === ruleText({ source }) ? [source ?? []].flat() : text.trim().split(ALTERNATIVE);
  const [first = ''] = paths;
  if (paths.length > 1) return { source: paths, ...rest };
  return Object.values(rest).some((part) => part !== undefined) ? { source: first, ...rest } : first;
}

function isComplete({ target, from, text, rule }: Draft): boolean {
  return target.trim() !== '' && (from === 'dropped' || text.trim() !== '' || rule.default !== undefined);
}

export function toRules(drafts: Draft[]): Rules {
  return Object.fromEntries(drafts.filter(isComplete).map((draft) => [draft.target.trim(), toRule(draft)]));
}

/** Why saving would lose a row, if it would. */
export function draftFault(drafts: Draft[]): string | undefined {
  if (!drafts.every(isComplete)) return 'Each rule needs a target and a value. Fill it in or remove it.';
  const targets = drafts.map(({ target }) => target.trim());
  const repeated = targets.find((target, index) => targets.indexOf(target) !== index);
  return repeated && `${repeated} has two rules. Remove one of them.`;
}
