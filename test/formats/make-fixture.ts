// Writes fixtures/format-<n>.json as this release stores things. Run it once for each new format:
//   node test/formats/make-fixture.ts
// It never overwrites a fixture, because a fixture stands for data that users already have.
import { writeFileSync } from 'node:fs';
import { startOktaDouble } from '../../local/doubles/okta/double.ts';
import { writeBase } from '../../shared/ledger/fold.ts';
import { readState } from '../../shared/ledger/state.ts';
import { FORMAT_VERSION } from '../../shared/platform/ports.ts';
import { HOUR } from '../../shared/time.ts';
import { memoryApi } from '../support/memory-api.ts';
import { memoryServices } from '../support/memory-services.ts';

const services = memoryServices({ now: Date.parse('2026-03-02T08:00:00Z') });
const { clock } = services;
const api = memoryApi(services);
const okta = await startOktaDouble({ now: clock.now, apiToken: 'made-up-api-token' });
const { org } = okta;
const TEMPS = ['t1', 't2', 't3'];

for (const id of ['ana', 'bo', 'cy', '山田/7', ...TEMPS]) org.createUser({ id, profile: { department: 'Sales' } });
org.updateUser('ana', { managerId: 'cy', badge: '7' });
org.createGroup({ id: 'staff', name: 'Staff', members: ['ana', 'bo', 'cy'] });
const { id, webhook_url } = await api.connect({
  ...okta.connection,
  configuration: { domain: okta.url, guard: { min_removed: 2 } },
  credentials: { ...okta.connection.credentials, webhook_secret: 'made-up-webhook-secret' },
});
const hook = (event) => api.call('POST', webhook_url, org.hookBody(event), { key: 'made-up-webhook-secret' });
await api.call('PUT', `/connections/${id}/mappings`, {
  mappings: { 'user.badge': { source: 'badge', type: 'integer' } },
});

await api.sync(id);
await writeBase(services, await readState(services, id));

// Too large to stay inline, so this revision has a layer.
clock.advance(HOUR);
for (const temp of TEMPS) org.updateUser(temp, { title: 'Temp '.repeat(1500) });
await api.sync(id);

clock.advance(HOUR);
await hook(org.deactivateUser('bo'));
await api.drain();

clock.advance(HOUR);
for (const temp of TEMPS) org.deleteUser(temp);
await api.sync(id);
await hook(org.deleteUser('山田/7'));
await okta.close();

const rowsOf = ({ partitions }) =>
  [...partitions.values()].flatMap((rows) =>
    [...rows.values()].map(({ key, body, expiresAt }) => ({ key, value: JSON.parse(body), expiresAt })),
  );
const fixture = {
  now: clock.now(),
  table: rowsOf(services.table),
  auditTable: rowsOf(services.auditTable),
  objects: [...services.blobs.objects].map(([key, { body, headers }]) => ({
    key,
    headers,
    base64: body.toString('base64'),
  })),
  secrets: [...services.secrets.stored],
  messages: services.queues.messages.map(({ queue, message }) => ({ queue, message })),
};
const lists = Object.entries(fixture).map(([name, value]) => {
  const text = Array.isArray(value) ? `[\n${value.map((row) => JSON.stringify(row)).join(',\n')}\n]` : value;
  return `"${name}": ${text}`;
});
writeFileSync(new URL(`fixtures/format-${FORMAT_VERSION}.json`, import.meta.url), `{\n${lists.join(',\n')}\n}\n`, {
  flag: 'wx',
});
