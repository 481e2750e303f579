import { expect, onTestFinished, test } from 'vitest';
import { startModel } from '../models/model-double.ts';
import { eventually } from '../support/eventually.ts';
import { startPostgres } from '../support/postgres.ts';
import { startStack } from '../support/stack.ts';

const SCHEMA = `
  CREATE TABLE "LFBK" ("LIFNR" text PRIMARY KEY, "BANKN" text, "ZZ1" text);
  COMMENT ON COLUMN "LFBK"."ZZ1" IS 'Passport number of the signatory';
  INSERT INTO "LFBK" VALUES ('1', 'a-row-value', 'a-row-value');
  CREATE TABLE staff (id integer PRIMARY KEY, annual_salary numeric)`;

test('a PostgreSQL schema is discovered, classified and searched by the real functions', {
  timeout: 240_000,
}, async () => {
  const server = await startPostgres();
  onTestFinished(() => server.stop());
  const { configuration, credentials } = await server.createDatabase(SCHEMA);
  const model = await startModel();
  const { call, stop } = await startStack();
  onTestFinished(stop, 60_000);

  await call('PUT', '/settings/smart-cc', { llm_provider: 'openai', custom_api_url: model.url, custom_api_key: 'key' });
  const created = await call('POST', '/connections', {
    name: 'ERP',
    connection_type: 'database',
    provider: 'postgresql',
    configuration: { ...configuration, ssl: false, tables: ['staff'] },
    credentials,
  });
  const connection = `/connections/${created.body.id}`;
  expect((await call('PUT', `${connection}/watched-tables`, { tables: ['LFBK'] })).body).toEqual({ tables: ['LFBK'] });
  expect((await call('POST', `${connection}/discover`)).body).toMatchObject({ tables: 2, fields: 5, jobs_queued: 1 });
  await eventually(async () => {
    expect((await call('GET', `${connection}/classification-jobs`)).body).toMatchObject([{ status: 'done' }]);
    expect((await call('GET', `${connection}/discovery`)).body.status).toBe('done');
  });

  const { body } = await call('POST', '/search-metadata', { query: 'passport', limit: 1 });
  expect(body).toMatchObject({
    results: [{ table: 'LFBK', column: 'ZZ1', sensitivity: 'restricted', source_type: 'llm' }],
    embedding_model: 'text-embedding-3-small',
  });
  expect(model.requests.map((request) => request.body).join()).not.toContain('a-row-value');

  expect((await call('DELETE', connection)).status).toBe(204);
  expect((await call('POST', '/search-metadata', { query: 'passport' })).body.results).toEqual([]);
});
