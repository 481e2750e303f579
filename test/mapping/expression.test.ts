import { expect, test } from 'vitest';
import { compileExpression } from '../../shared/mapping/expression/expression.ts';

const source = {
  level: 3,
  groups: ['A', 'B'],
  profile: { name: 'Ana', ssn: '078-05-1120', nothing: null },
  long: `${'a'.repeat(60)}!`,
  many: Array.from({ length: 1000 }, (_, index) => `g${index}`),
};
const evaluate = (text) => compileExpression(text).evaluate(source, {});

test.each([
  ['source.level + 1', 4],
  ['(source.level + 1) * 2 == 8 && source.level > 2 && source.level in [3]', true],
  ['source.level / 2', 1.5],
  ['source.level % 2', 1],
  ['size(source.groups) * 0.5 - -1', 2],
  ['source.level > 5 ? "high" : null', null],
  ['source.?absent.orValue("none")', 'none'],
  ['has(source.profile) && !has(source.profile.absent)', true],
  ['source.profile.nothing == null', true],
  ['source.groups.map(source, source + "!").join(", ")', 'A!, B!'],
  ['cel.bind(table, {"A": 1}, source.groups.filter(g, g in table).map(g, table[g]))', [1]],
  ['lookup(source.groups, {"A": ["x", "y"], "B": "x"}, "none")', ['x', 'y']],
  ['lookup(source.groups, {"B": {"role": "x", "level": 2}})', [{ role: 'x', level: 2 }]],
  ['lookup(source.groups, {"C": "x"}, "none")', ['none']],
  ['lookup("toString", {"C": 1}, 0)', 0],
  ['lookup(source.level, {3: "secret"})', 'secret'],
  ['[max(lookup(source.groups, {"A": 1, "B": 5})), min([2, 0.5])]', [5, 0.5]],
  ['[[1], [1, 2]].flatten().distinct()', [1, 2]],
  ['source.profile.name.matches("(?i)^ana$")', true],
  ['source.long.matches("^(a+)+$")', false],
  ['timestamp("2026-01-01T00:00:00Z") + duration("1h")', '2026-01-01T01:00:00Z'],
  ['9007199254740993', '9007199254740993'],
  ['1 + // a note\n (2)', 3],
])('%s gives %j', (text, expected) => expect(evaluate(text)).toEqual(expected));

test.each([
  ['source.level +', 'position 15'],
  ['1 +\n  sorce.level', 'Unknown variable: sorce, at position 7 (line 2, column 3)'],
  ['1 + source.name.shout()', 'position 5'],
  ['source.a.matches(source.b)', 'fixed pattern'],
  ['source.a.matches("(")', 'not a valid RE2'],
  [`${'('.repeat(5000)}1${')'.repeat(5000)}`, 'maxDepth'],
  [`1${' + 1'.repeat(5000)}`, 'nested too deeply'],
])('a mistake is refused, with its place: %#', (text, message) => {
  expect(() => compileExpression(text)).toThrow(message);
});

const doubling = (start, double) => `cel.bind(a, ${start}, ${`cel.bind(a, ${double}, `.repeat(40)}a${')'.repeat(41)}`;

test.each([
  ['nested loops', 'source.many.map(a, source.many.map(b, source.many.map(c, 1)))'],
  ['loops whose errors are swallowed', 'source.many.exists(a, source.many.exists(b, b == "")) || true'],
  ['a text that doubles', doubling('"ab"', 'a + a')],
  ['a list that doubles', doubling('[1]', '[a, a]')],
  ['a long separator', 'source.many.join(source.many.join(source.long))'],
])('the cost of %s is bounded', (_, text) => {
  expect(() => evaluate(text)).toThrow(/more than \d+ steps/);
  expect(evaluate('source.level')).toBe(3);
});

test('a thousand groups pass through a table of a thousand entries', () => {
  const table = JSON.stringify(Object.fromEntries(source.many.map((name) => [name, `role-${name}`])));
  expect(evaluate(`lookup(source.many, ${table})`)).toHaveLength(1000);
  expect(evaluate(`cel.bind(t, ${table}, source.many.filter(g, g in t).map(g, t[g]))`)).toHaveLength(1000);
});

test.each(['{"a": 1}[source.profile.ssn]', 'int(source.profile.ssn)', 'duration(source.profile.ssn)'])(
  'the failure of %s does not quote the value',
  (text) => expect(() => evaluate(text)).toThrow(/^(?!.*078)/),
);
