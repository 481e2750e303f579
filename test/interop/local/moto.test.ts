import { afterAll, beforeAll, describe } from 'vitest';
import { startMoto } from '../../support/moto.ts';
import { adaptersOn, describePlatformContract } from '../../support/platform-contract.ts';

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
