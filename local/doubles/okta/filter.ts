export interface Filter {
  fields: string[];
  matches(record: object): boolean;
}

export class FilterError extends Error {}

const COMPARISONS: Record<string, (actual: string, wanted: string) => boolean> = {
  eq: (actual, wanted) => actual === wanted,
  sw: (actual, wanted) => actual.startsWith(wanted),
  gt: (actual, wanted) => actual > wanted,
  ge: (actual, wanted) => actual >= wanted,
  lt: (actual, wanted) => actual < wanted,
  le: (actual, wanted) => actual <= wanted,
};
const TIME_FIELDS = ['created', 'lastUpdated', 'lastMembershipUpdated', 'statusChanged'];
const TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

function valueAt(record: object, path: string): unknown {
  return path.split('.').reduce<unknown>((value, key) => (value as Record<string, unknown> | undefined)?.[key], record);
}

function parseComparison(text: string, allowedFields?: string[]): Filter {
  const [, field = '', operator = '', wanted = ''] = /^([\w.]+) (\w\w) "([^"]*)"$/.exec(text) ?? [];
  const compare = COMPARISONS[operator];
  const isAllowed = allowedFields?.includes(field) ?? true;
  if (!compare || !isAllowed || (TIME_FIELDS.includes(field) && !TIME.test(wanted))) throw new FilterError(text);
  return { fields: [field], matches: (record) => compare(String(valueAt(record, field) ?? ''), wanted) };
}

/** Okta's expressions, without parentheses. */
export function parseFilter(expression: string, allowedFields?: string[]): Filter {
  const alternatives = expression
    .split(' or ')
    .map((alternative) => alternative.split(' and ').map((text) => parseComparison(text, allowedFields)));
  return {
    fields: alternatives.flat().flatMap(({ fields }) => fields),
    matches: (record) => alternatives.some((parts) => parts.every((part) => part.matches(record))),
  };
}
