import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startOktaDouble } from '../../../local/doubles/okta/double.ts';
import { startMoto } from '../../support/moto.ts';
import { adaptersOn, describePlatformContract } from '../../support/platform-contract.ts';
import { startStack } from '../../support/stack.ts';

let moto;
beforeAll(async () => {
  moto = await startMoto();
});
afterAll(() => moto?.stop());

describe('the AWS adapters on moto', () => {
  let subject;
  beforeAll(async () => {
    subject = await adaptersOn(moto.url);
  });
  afterAll(() => subject?.stop());
  describePlatformContract(() => subject);
});

test('the whole product syncs and serves a directory on moto', async () => {
  const okta = await startOktaDouble({ generate: { users: 300 } });
  onTestFinished(() => okta.close());
  await fetch(`${moto.url}/moto-api/reset`, { method: 'POST' });
  const stack = await startStack({ emulatorUrl: moto.url });
  onTestFinished(() => stack.stop());

  const { id } = await stack.connect(okta.connection);
  expect(await stack.sync(id)).toMatchObject({ status: 'success', removed: 0 });
  expect(Object.keys((await stack.data(id)).users)).toHaveLength(300);
  expect(new Set(stack.awsCalls.map(({ service }) => service))).toContain('s3');
});
