import assert from 'node:assert/strict';
import * as z from 'zod';
import { compileMapper } from '../../mapping/compile.ts';
import type { ConformanceCase, Subject } from './subject.ts';
import { trialCase } from './trial.ts';

const IDENTIFIER = /^[a-z][a-z\d_]*$/;

export function templateCase(subject: Subject): ConformanceCase {
  const { connector } = subject;
  return trialCase(subject, 'paged', 'has a valid template and schemas', async ({ fixture }) => {
    const { template } = connector;
    assert.match(connector.provider, IDENTIFIER);
    assert.match(template.connectionType, IDENTIFIER);
    assert.ok(template.name && template.description, 'The template needs a name and a description.');
    assert.ok(template.authMethods.length > 0, 'The template names no way to authenticate.');

    const configuration = checkSchema(connector.configuration, fixture.configuration, 'configuration');
    checkSchema(connector.credentials, fixture.credentials, 'credentials');

    const { properties } = z.toJSONSchema(connector.configuration, { io: 'input', unrepresentable: 'any' });
    assert.ok(connector.destinationKeys.length > 0, 'destinationKeys must name what decides where credentials go.');
    for (const key of connector.destinationKeys) {
      assert.ok(!properties || key in properties, `destinationKeys names ${key}, which the configuration lacks.`);
    }

    const collections = connector.collections(configuration);
    for (const collection of collections) compileMapper(collection, {}, { includeInactive: false });
    const names = collections.map(({ name }) => name);
    assert.ok(names.length > 0, 'There is no collection.');
    assert.equal(new Set(names).size, names.length, 'Two collections share a name.');
    assert.ok(!names.includes('metadata'), 'The collection name "metadata" is reserved.');
  });
}

function checkSchema(schema: z.ZodType, input: unknown, name: string): unknown {
  const asStored = (value: unknown): object => JSON.parse(JSON.stringify(value));
  const parsed = schema.parse(input);
  const again = schema.parse(asStored(parsed));
  assert.deepEqual(asStored(again), asStored(parsed), `The ${name} schema must accept its own output unchanged.`);
  const withStranger = schema.parse({ ...asStored(input), unknown_key: 1 });
  assert.deepEqual(asStored(withStranger), asStored(parsed), `The ${name} schema must drop unknown keys.`);
  return parsed;
}
