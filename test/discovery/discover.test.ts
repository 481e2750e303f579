import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { discover } from '../../shared/discovery/discover.ts';
import { changeJob, DISCOVERY_JOB } from '../../shared/discovery/jobs.ts';
import { forgetConnection } from '../../shared/discovery/lifecycle.ts';
import { MINUTE } from '../../shared/time.ts';
import { startModel } from '../models/model-double.ts';
import { startTenant, wideTable } from './harness.ts';

describe('discovery', () => {
  test('catalogues each field, spelt as in the source, and keeps no value', async () => {
    const erp = await startTenant();
    expect(await erp.discover()).toMatchObject({ success: true, status: 'done', tables: 2, fields: 5, jobs_queued: 0 });
    expect(await erp.entry('BANKN')).toMatchObject({
      connection_id: 1,
      table: 'LFBK',
      friendly_name: 'Bank account number',
      semantic_tags: expect.arrayContaining(['financial', 'personal']),
      sensitivity: 'restricted',
      source_type: 'pattern',
    });
    const [{ body }] = erp.services.blobs.objects.values();
    expect(gunzipSync(body).toString()).not.toContain('a-row-value');
  });

  test('pages the catalogue and filters it by table', async () => {
    const erp = await startTenant();
    await erp.discover();
    const first = await erp.call('GET', 'C/metadata?table=Employee&limit=2');
    const cursor = /cursor=(\w+)/.exec(first.headers.link)[1];
    const second = await erp.call('GET', `C/metadata?table=Employee&limit=2&cursor=${cursor}`);
    expect([...first.body, ...second.body].map(({ column }) => column)).toEqual(['salary', 'email', 'shoeSize']);
  });

  test('a second run over the same schema stores and queues nothing', async () => {
    const erp = await startTenant();
    expect((await erp.classify('LFBK')).jobs_queued).toBe(1);
    const objects = [...erp.services.blobs.objects.keys()];
    expect((await erp.discover()).jobs_queued).toBe(0);
    expect([...erp.services.blobs.objects.keys()]).toEqual(objects);
    expect(erp.services.queues.messages).toEqual([]);
  });

  test('drops what is gone from the catalogue, the index, the watched tables and the jobs', async () => {
    const erp = await startTenant();
    await erp.classify('LFBK');
    expect((await erp.search('bank account')).results).not.toEqual([]);
    delete erp.tables.LFBK;
    delete erp.tables.Employee.email;
    await erp.discover();
    expect((await erp.entries()).map(({ column }) => column)).toEqual(['salary', 'shoeSize']);
    expect((await erp.search('bank account')).results).toEqual([]);
    expect((await erp.call('GET', 'C/watched-tables')).body).toEqual({ tables: [] });
    expect(await erp.jobs()).toEqual([]);
    expect(erp.services.blobs.objects.size).toBe(1);
  });

  test('a source that fails drops nothing', async () => {
    const erp = await startTenant();
    await erp.discover();
    erp.source.inject({ reply: { status: 403 } });
    expect((await erp.call('POST', 'C/discover')).status).toBe(503);
    expect(await erp.entries()).toHaveLength(5);
  });

  test('a large schema goes on in the background', async () => {
    const tables = Object.fromEntries(Array.from({ length: 11 }, (_, index) => [`table${index}`, wideTable(1900)]));
    const erp = await startTenant({ tables });
    expect(await erp.discover()).toMatchObject({ status: 'running', tables: 11, fields: 20_900 });
    expect((await erp.call('GET', 'C/discovery')).body).toMatchObject({ status: 'running', fields: 0 });
    await erp.drain();
    expect((await erp.call('GET', 'C/discovery')).body).toMatchObject({ status: 'done', fields: 20_900 });
  }, 60_000);

  test('asking again while the worker runs does not keep it running for ever', async () => {
    const erp = await startTenant();
    await erp.discover();
    const job = { tenant: 'default', connectionId: 1, id: DISCOVERY_JOB };
    await changeJob(erp.services, job, () => ({ ...job, status: 'running' }));
    expect((await erp.discover()).status).toBe('done');
    erp.tables.Employee.bonus = {};
    expect((await erp.discover()).status).toBe('running');
  });

  test('a slow source goes on in the background, where a failure is reported', async () => {
    const erp = await startTenant();
    erp.source.inject({ reply: { status: 403 }, times: Infinity });
    erp.source.latencyMs = 300;
    expect((await discover(erp.services, erp.connection, 'test', 1)).status).toBe('running');
    await erp.drain();
    expect((await erp.call('GET', 'C/discovery')).body).toMatchObject({
      status: 'failed',
      error: expect.stringContaining('403'),
    });

    erp.source.clearFaults();
    erp.source.latencyMs = 0;
    await erp.discover();
    expect((await erp.call('GET', 'C/discovery')).body).toMatchObject({ status: 'done', error: null });
  });

  test('a forgotten connection leaves nothing, even with a job on its way', async () => {
    const erp = await startTenant();
    await erp.useModel(await startModel());
    await erp.call('PUT', 'C/watched-tables', { tables: ['LFBK'] });
    await erp.discover();
    await forgetConnection(erp.services, erp.connection);
    await erp.tickAfter(10 * MINUTE);
    expect(erp.services.blobs.objects.size).toBe(0);
    const left = [...erp.services.table.partitions].filter(
      ([name, rows]) => /^(job|catalogue)#/.test(name) && rows.size,
    );
    expect(left).toEqual([]);
  });
});

describe('watched tables', () => {
  test('an unknown table is refused by name, and the list stays', async () => {
    const erp = await startTenant();
    await erp.call('PUT', 'C/watched-tables', { tables: ['LFBK', 'LFBK'] });
    const refused = await erp.call('PUT', 'C/watched-tables', { tables: ['Employee', 'Nope'] });
    expect(refused).toMatchObject({ status: 422, body: { errors: [{ path: 'tables.1' }] } });
    expect((await erp.call('GET', 'C/watched-tables')).body).toEqual({ tables: ['LFBK'] });
  });

  test('a table that is no longer watched loses its job and its fallback mark', async () => {
    const erp = await startTenant();
    await erp.classify('LFBK');
    await erp.call('PUT', 'C/watched-tables', { tables: [] });
    expect(await erp.jobs()).toEqual([]);
    expect((await erp.entry('BANKN')).source_type).toBe('pattern');
  });
});

describe('a manual correction', () => {
  const correction = { table: 'LFBK', column: 'BANKN', sensitivity: 'internal', friendly_name: 'Zebra ledger' };
  const corrected = { sensitivity: 'internal', friendly_name: 'Zebra ledger', source_type: 'manual', confidence: 1 };

  test('wins over patterns and the model, is searchable, and can be taken back', async () => {
    const erp = await startTenant();
    await erp.discover();
    expect((await erp.call('PUT', 'C/metadata', correction)).body).toMatchObject(corrected);
    await erp.useModel(await startModel());
    await erp.classify('LFBK');
    expect((await erp.search('zebra')).results[0]).toMatchObject(corrected);
    const reset = await erp.call('DELETE', 'C/metadata?table=LFBK&column=BANKN');
    expect(reset.body).toMatchObject({ sensitivity: 'restricted', source_type: 'llm' });
  });

  test('survives a discovery in which its table was not to be seen', async () => {
    const erp = await startTenant();
    await erp.discover();
    await erp.call('PUT', 'C/metadata', correction);
    const { LFBK } = erp.tables;
    delete erp.tables.LFBK;
    await erp.discover();
    erp.tables.LFBK = LFBK;
    await erp.discover();
    expect(await erp.entry('BANKN')).toMatchObject(corrected);
  });

  test('is not lost to others made at the same time', async () => {
    const erp = await startTenant();
    await erp.discover();
    const fields = await erp.entries();
    await Promise.all(
      fields.map(({ table, column }) => erp.call('PUT', 'C/metadata', { ...correction, table, column })),
    );
    expect((await erp.entries()).map((entry) => entry.source_type)).toEqual(Array(5).fill('manual'));
    expect(erp.services.blobs.objects.size).toBe(1);
  });

  test.each([
    [{ ...correction, column: 'NOPE' }, 404],
    [{ ...correction, sensitivity: 'secret' }, 422],
    [{ table: 'LFBK', column: 'BANKN' }, 422],
  ])('%j is a %i', async (body, status) => {
    const erp = await startTenant();
    await erp.discover();
    expect((await erp.call('PUT', 'C/metadata', body)).status).toBe(status);
  });
});
