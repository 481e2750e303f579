import { expect, test } from 'vitest';
import { inferFields } from '../../shared/connectors/kit/infer-fields.ts';
import { SourceError } from '../../shared/connectors/source-error.ts';
import { checkDrift } from '../../shared/mapping/drift.ts';
import { saveRules } from '../../shared/mapping/store.ts';
import { memoryServices } from '../support/memory-services.ts';

const collection = { name: 'users', fallbackPrefixes: ['profile'], rules: { 'user.title': 'title' } };
const declared = (types) => Object.entries(types).map(([name, type]) => ({ name, type }));

function watch() {
  const services = memoryServices();
  const connection = { id: 1, tenant: 'default', provider: 'rest', configuration: {} };
  const describing = (describe) =>
    checkDrift(services, connection, { source: { describe }, collections: [collection] });
  const check = (fields, warnings) => describing(async () => ({ tables: [{ collection: 'users', fields }], warnings }));
  return { services, connection, describing, check };
}

test('a field added, removed or retyped is reported once, with the mappings it breaks', async () => {
  const { services, check } = watch();
  await saveRules(services, 1, 'users', { senior: { expression: 'source.level > 3' } });
  expect(await check(declared({ 'profile.title': 'string', level: 'integer' }))).toEqual([]);
  const after = declared({ team: 'string', level: 'string' });
  const changes = await check(after);
  expect(changes).toMatchObject([
    { field: 'level', change: 'retyped', from: 'integer', to: 'string', broken_mappings: ['senior'] },
    { field: 'profile.title', change: 'removed', broken_mappings: ['user.title'] },
    { field: 'team', change: 'added', broken_mappings: [] },
  ]);
  expect(await check(after)).toEqual([]);
  expect(services.events.emitted).toMatchObject([{ type: 'Schema Drifted', detail: { connection_id: 1, changes } }]);
});

test('a different sample raises no alarm, but a field that every record loses does', async () => {
  const { check } = watch();
  await check(
    inferFields([
      { title: 'a', n: 1, note: 'x', blank: null },
      { title: 'b', n: 2 },
    ]),
  );
  expect(
    await check(
      inferFields([
        { title: 'a', n: 1.5, blank: 3 },
        { title: 'b', n: null, other: 1 },
      ]),
    ),
  ).toEqual([]);
  expect(await check([])).toEqual([]);
  expect(await check(inferFields([{ title: '2026-01-01', note: 'x' }]))).toEqual([]);
  expect(await check(inferFields([{ n: 1 }]))).toMatchObject([{ field: 'title', change: 'removed' }]);
});

test('an outage, a fall back on samples and a new configuration are not drift', async () => {
  const { check, describing, connection } = watch();
  await check(declared({ a: 'string', b: 'string' }));
  await expect(describing(() => Promise.reject(new SourceError('timeout', 'No answer.')))).rejects.toThrow(
    'No answer.',
  );
  expect(await check(inferFields([{ a: 'x' }]), ['The schema may not be read.'])).toEqual([]);
  expect(await check(declared({ a: 'string', b: 'string' }))).toEqual([]);
  connection.configuration = { columns: ['a'] };
  expect(await check(declared({ a: 'string' }))).toEqual([]);
});
