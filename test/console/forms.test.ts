import { expect, test } from 'vitest';
import { regoPath } from '../../console/format.ts';
import { draftFault, toDraft, toRules } from '../../console/forms/rule-drafts.ts';
import { applyTyped, fieldsOf, textOf, valueAt } from '../../console/forms/schema-fields.ts';
import { viewTemplate } from '../../shared/connections/templates.ts';
import { connectors } from '../../shared/connectors/registry.ts';

const templates = new Map(connectors.map((connector) => [connector.provider, viewTemplate(connector)]));

function form(provider, configuration) {
  const current = { configuration };
  const fields = fieldsOf(templates.get(provider).configuration_schema, ['configuration'], current);
  const shown = Object.fromEntries(fields.map((field) => [field.path, textOf(field, valueAt(current, field.keys))]));
  return { shown, submit: (typed) => applyTyped(current, fields, typed).configuration ?? {} };
}

test.each([
  ...[...templates.values()].map((template) => [template.provider, template.default_config]),
  ['postgresql', { ssl: { ca: 'PEM' }, tables: ['a', { name: 'b', key: ['x', 'y'] }], guard: { min_removed: 0 } }],
  ['mysql', { tables: ['sales, 2026', '[old]'] }],
])('a %s configuration that is typed as it is shown stays the same', (provider, configuration) => {
  const { shown, submit } = form(provider, configuration);
  expect({ tables: [], ...submit(shown) }).toEqual({ tables: [], ...configuration });
});

test('an edit keeps keys that have no field, and clearing a field removes its key', () => {
  const { submit } = form('postgresql', { host: 'db', port: 1, owner: 'finance', guard: { min_removed: 3 } });
  const typed = { 'configuration.port': ' 5433', 'configuration.guard.min_removed': '', 'configuration.ssl': 'false' };
  expect(submit(typed)).toEqual({ host: 'db', port: 5433, owner: 'finance', ssl: false });
  expect(() => submit({ 'configuration.port': '54x' })).toThrow('Port must be a number.');
});

test('rules pass through the editor unchanged', () => {
  const rules = {
    plain: 'profile.title',
    piped: 'a | b',
    dropped: null,
    several: { source: ['a', 'b'], type: 'number' },
    constant: { default: false },
    computed: { expression: 'source.a || source.b', sensitivity: 'restricted', delivery: 'on_demand', default: 0 },
  };
  expect(toRules(Object.entries(rules).map(([target, rule]) => toDraft(target, rule)))).toEqual(rules);
});

test('a row that saving would lose is pointed out', () => {
  expect(draftFault([toDraft('a', 'x'), toDraft('b', null)])).toBeUndefined();
  expect(draftFault([toDraft('a', '')])).toMatch(/needs a target and a value/);
  expect(draftFault([toDraft('a', 'x'), toDraft('a ', 'y')])).toMatch(/two rules/);
});

test.each([
  ['tables.public.Order Items', '1', '.tables["public.Order Items"]["1"]'],
  ['tables.default', 'a"b\\', '.tables["default"]["a\\"b\\\\"]'],
])('the Rego path into %s quotes what a dot cannot carry', (collection, id, tail) => {
  expect(regoPath({ policy_path: 'policy_data.mysql.database' }, collection, id)).toBe(
    `data.policy_data.mysql.database${tail}`,
  );
});
