import { describe, expect, test } from 'vitest';
import { buildCatalogue, rowsOf } from '../../shared/discovery/catalogue.ts';
import { partsOf } from '../../shared/discovery/search/parts.ts';
import { rank } from '../../shared/discovery/search/rank.ts';
import { FALLBACK_MODEL } from '../../shared/discovery/search/vectors.ts';
import { MINUTE } from '../../shared/time.ts';
import { isEmbedding, startModel } from '../models/model-double.ts';
import { erpTables, startTenant } from './harness.ts';

const topOf = ({ results }) => results[0] && `${results[0].table}.${results[0].column}`;

describe('with no model', () => {
  const tables = {
    ...erpTables(),
    KNBK: { KUNNR: {}, BANKN: {} },
    Account: { passwordHash: {}, to: {}, colorCode: {}, x7: { description: 'Height of the loading ramp' } },
  };

  test.each([
    ["where is a supplier's bank account kept?", 'LFBK.BANKN'],
    ['bank account of a client', 'KNBK.BANKN'],
    ['lfbk.bankn', 'LFBK.BANKN'],
    ['how much do staff earn', 'Employee.salary'],
    ['secrets', 'Account.passwordHash'],
    ['colours', 'Account.colorCode'],
    ['salery', 'Employee.salary'],
    ['loading ramp', 'Account.x7'],
    ['to', 'Account.to'],
    ['qzxv (.*) __proto__', undefined],
    ['???', undefined],
  ])('"%s" finds %s', async (query, expected) => {
    const erp = await startTenant({ tables });
    await erp.discover();
    const found = await erp.search(query);
    expect(topOf(found)).toBe(expected);
    expect(found.embedding_model).toBe(FALLBACK_MODEL);
  });

  test('keeps to the limit and the connection, best first, under both spellings of the route', async () => {
    const first = await startTenant();
    const second = await startTenant({ services: first.services, id: 2 });
    await Promise.all([first.discover(), second.discover()]);
    const { results } = await first.search('employee salary', { limit: 3 });
    expect(results.map(({ column }) => column).slice(0, 2)).toEqual(['salary', 'salary']);
    expect(results).toHaveLength(3);
    expect(results[2].score).toBeLessThan(results[1].score);
    const { body } = await first.call('POST', '/search_metadata', { query: 'salary', connection_id: 2 });
    expect(body.results.map((result) => result.connection_id)).toEqual([2]);
  });

  test.each([{}, { query: '' }, { query: ' \n' }, { query: 'a', limit: 0 }])('%j is a 422', async (body) => {
    const erp = await startTenant();
    expect((await erp.call('POST', '/search-metadata', body)).status).toBe(422);
  });
});

test('a new table leaves the index of most others as it is, and is found', () => {
  const fields = Array.from({ length: 100 }, (_, index) => ({ name: `c${index}`, type: 'string' }));
  const tables = Array.from({ length: 80 }, (_, index) => ({ name: `t${index}`, fields }));
  const before = new Set(partsOf(buildCatalogue(tables)).map(({ index }) => index));
  const catalogue = buildCatalogue([{ name: 'Staff', fields: [{ name: 'salary', type: 'number' }] }, ...tables]);
  const parts = partsOf(catalogue);
  expect(parts.length).toBeGreaterThan(2);
  expect(parts.filter(({ index }) => !before.has(index))).toHaveLength(1);
  expect(parts.flatMap(({ rows }) => rows.map(({ field }) => field.name))).toEqual(
    rowsOf(catalogue).map(({ field }) => field.name),
  );
  const tableFor = (query) => rank([{ catalogue }], query, 1)[0].row.table.name;
  expect(['salary', 't79'].map(tableFor)).toEqual(['Staff', 't79']);
});

describe('with a model', () => {
  async function indexed() {
    const [erp, model] = await Promise.all([startTenant(), startModel()]);
    await erp.useModel(model);
    expect((await erp.discover()).status).toBe('done');
    return { erp, model };
  }

  test('finds by meaning what no keyword matches', async () => {
    const { erp } = await indexed();
    const found = await erp.search('moolah');
    expect([topOf(found), found.embedding_model]).toEqual(['Employee.salary', 'embedder']);
  });

  test('reads its index from storage in a process that did not write it', async () => {
    const { erp } = await indexed();
    const key = { partition: 'catalogue#1', sort: 'state' };
    const { value: state } = await erp.services.table.get(key);
    for (const pointer of [state.catalogue, state.vectors]) {
      const body = await erp.services.blobs.get(pointer.object);
      pointer.object += '.copy';
      await erp.services.blobs.put(pointer.object, body);
    }
    await erp.services.table.put(key, state);
    expect(topOf(await erp.search('moolah'))).toBe('Employee.salary');
  });

  test('still answers while the model is down', async () => {
    const { erp, model } = await indexed();
    model.inject({ reply: { status: 500 } });
    const found = await erp.search('salary');
    expect([topOf(found), found.embedding_model]).toEqual(['Employee.salary', FALLBACK_MODEL]);
  });

  test('never compares a query with the vectors of another model', async () => {
    const { erp, model } = await indexed();
    await erp.useModel(model, { embedding_model: 'successor' });
    expect(await erp.search('moolah')).toEqual({ results: [], embedding_model: FALLBACK_MODEL });
    await erp.drain();
    expect((await erp.search('moolah')).embedding_model).toBe('successor');
  });

  test('indexes afresh when the same name starts to give vectors of another length', async () => {
    const { erp, model } = await indexed();
    model.behaviour.dimensions = 8;
    expect((await erp.search('moolah')).embedding_model).toBe(FALLBACK_MODEL);
    erp.tables.Employee.badge = {};
    await erp.classify();
    expect(topOf(await erp.search('moolah'))).toBe('Employee.salary');
  });

  test('a job says so when its model cannot embed, and indexing is redone once it can', async () => {
    const [erp, model] = await Promise.all([startTenant(), startModel()]);
    model.inject({ match: isEmbedding, reply: { status: 404 }, times: Infinity });
    await erp.useModel(model);
    await erp.classify('LFBK');
    expect(await erp.jobs()).toMatchObject([
      { status: 'fallback', source_type: 'llm', error: expect.stringContaining('404') },
    ]);
    model.clearFaults();
    await erp.tickAfter(MINUTE);
    expect(await erp.jobs()).toMatchObject([{ status: 'done' }]);
    expect((await erp.search('moolah')).embedding_model).toBe('embedder');
  });
});

test("two tenants each call their own endpoint with their own key, and neither finds the other's columns", async () => {
  const north = await startTenant({ tenant: 'north', tables: { northern: { north_salary: {} } } });
  const { services } = north;
  const south = await startTenant({ tenant: 'south', id: 2, services, tables: { southern: { south_salary: {} } } });
  const sides = [
    { name: 'north', other: 'south', erp: north, model: await startModel() },
    { name: 'south', other: 'north', erp: south, model: await startModel() },
  ];
  for (const { name, erp, model } of sides) {
    await erp.useModel(model, { custom_api_key: `key-of-${name}` });
    await erp.call('PUT', 'C/watched-tables', { tables: [`${name}ern`] });
    await erp.discover();
  }
  await north.drain();

  for (const { name, other, erp, model } of sides) {
    expect((await erp.search('salary')).results.map(({ column }) => column)).toEqual([`${name}_salary`]);
    expect(new Set(model.requests.map(({ headers }) => headers.authorization))).toEqual(
      new Set([`Bearer key-of-${name}`]),
    );
    expect(model.requests.map(({ body }) => body).join()).not.toContain(other);
    const calls = (await services.auditTable.query(`audit#${name}`)).filter(
      ({ value }) => value.action === 'model.call',
    );
    expect(calls).toHaveLength(model.requests.length);
    expect(new Set(calls.map(({ value }) => value.details.purpose))).toEqual(
      new Set(['indexing', 'classification', 'search']),
    );
  }
  expect((await north.call('POST', '/search-metadata', { query: 'salary', connection_id: 2 })).status).toBe(404);
});
