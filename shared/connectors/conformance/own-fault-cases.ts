import assert from 'node:assert/strict';
import type { ConformanceCase, Subject } from './subject.ts';
import { assertSameData, attemptListing, failureOf, list, trialCase } from './trial.ts';

/** For a connector that opens its own sockets, where only the fixture can make the source fail. */
export function ownFaultCases(subject: Subject): ConformanceCase[] {
  return [
    trialCase(subject, 'paged', 'reports wrong credentials, without repeating them', async (trial) => {
      const credentials = trial.fixture.wrongCredentials;
      assert.ok(credentials, 'With http: false, the fixture needs wrongCredentials.');
      trial.checkError(await failureOf(trial.open({ credentials }).ping()), 'credentials', 'grant');
      trial.checkError(await failureOf(list(trial.open({ credentials }))), 'credentials', 'grant');
    }),

    trialCase(subject, 'paged', 'never takes a broken connection for the end of the data', async (trial) => {
      const { fixture } = trial;
      assert.ok(fixture.interrupt, 'With http: false, the fixture needs interrupt().');
      const whole = await list(trial.open());
      let interruption: Promise<unknown> | undefined;
      const interruptOnce = (): unknown => (interruption ??= Promise.resolve(fixture.interrupt?.()));
      const { listing, error } = await attemptListing(trial.open(), undefined, interruptOnce);
      if (error) trial.checkError(error);
      else assertSameData(listing, whole, 'After the interruption');

      const [record] = whole.records;
      assert.ok(record, 'The fixture holds no record.');
      trial.checkError(await failureOf(trial.open().readRecord({ collection: record.collection, id: record.id })));
    }),
  ];
}
