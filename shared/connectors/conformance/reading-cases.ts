import assert from 'node:assert/strict';
import { canonicalJson, isJsonObject } from '../../json.ts';
import type { Source, SourceRecord } from '../contract.ts';
import { collect, type Listing } from './listing.ts';
import { stored } from './open-source.ts';
import { type ConformanceCase, ODD_IDS, type Subject } from './subject.ts';
import { assertSameData, list, type Trial, trialCase } from './trial.ts';

const CURSOR_BYTES = 200_000;
const RECORDS_READ_PER_COLLECTION = 20;
const ABSENT_IDS = ['no-such-record', '..', '.', '*', "x' OR '1'='1", '../x', 'x?limit=1', '%'];

/** What a connector must do with a healthy source. */
export function readingCases(subject: Subject): ConformanceCase[] {
  const collectionsOf = ({ fixture }: Trial): string[] =>
    subject.connector.collections(subject.connector.configuration.parse(fixture.configuration)).map(({ name }) => name);

  async function listExpected(trial: Trial): Promise<Listing> {
    const listing = await list(trial.open());
    const collections = collectionsOf(trial);
    for (const { collection, id, data } of listing.records) {
      assert.ok(collections.includes(collection), `${collection} is not one of the connector's collections.`);
      assert.ok(typeof id === 'string' && id !== '' && isJsonObject(data), 'A record needs a text id and its data.');
    }
    for (const [collection, ids] of Object.entries(trial.fixture.ids)) {
      // Roles are listed as groups but never published, so a fixture may name them or not.
      const listed = listing.records.filter(
        (record) => record.collection === collection && (!record.grant || ids.includes(record.id)),
      );
      assert.deepEqual(listed.map(({ id }) => id).sort(), ids.toSorted(), `The ids of ${collection} differ.`);
    }
    return listing;
  }

  return [
    trialCase(subject, 'paged', 'answers a ping and describes its fields', async (trial) => {
      const source = trial.open();
      await source.ping();
      const { tables } = await source.describe();
      assert.ok(
        tables.some(({ fields }) => fields.length > 0),
        'describe() found no field.',
      );
    }),

    trialCase(subject, 'paged', 'lists every record, across pages', async (trial) => {
      assert.ok(Object.values(trial.fixture.ids).flat().length > 0, 'The fixture names no record.');
      const { pages } = await listExpected(trial);
      if (subject.paged !== false) assert.ok(pages.length > 1, 'The fixture must hold more than one page.');
    }),

    trialCase(subject, 'paged', 'resumes from every cursor', async (trial) => {
      const whole = await list(trial.open());
      const seen = new Set<string>();
      for (const [index, { cursor }] of whole.pages.entries()) {
        if (cursor === undefined) continue;
        const text = canonicalJson(cursor);
        assert.ok(!seen.has(text), `The cursor of page ${index + 1} came before.`);
        assert.ok(Buffer.byteLength(text) < CURSOR_BYTES, `The cursor of page ${index + 1} is too large.`);
        seen.add(text);
        const source = trial.open();
        const rest = await list(source, stored(cursor));
        await source.close?.();
        const joined = await collect([...whole.pages.slice(0, index + 1), ...rest.pages]);
        assertSameData(joined, whole, `Resumed after page ${index + 1}`);
        assert.equal(joined.watermark === undefined, whole.watermark === undefined, 'Resuming lost the watermark.');
      }
    }),

    trialCase(subject, 'paged', 'reads one record as it lists it', async (trial) => {
      await checkSingleReads(trial.open(), await list(trial.open()));
    }),

    trialCase(subject, 'paged', 'finds no record for an id that does not exist, however odd', async (trial) => {
      const source = trial.open();
      const { ids } = await list(source);
      for (const collection of collectionsOf(trial)) {
        for (const id of [...ABSENT_IDS, ...ODD_IDS].filter((candidate) => !ids[collection]?.includes(candidate))) {
          assert.equal(await source.readRecord({ collection, id }), undefined, `Found ${id} in ${collection}.`);
        }
      }
    }),

    trialCase(subject, 'odd-ids', 'keeps odd ids as they are', async (trial) => {
      const listing = await listExpected(trial);
      assert.ok(listing.records.length > 0, 'The fixture holds no record.');
      await checkSingleReads(trial.open(), listing);
    }),

    trialCase(subject, 'empty', 'lists an empty source as empty, with no error', async (trial) => {
      const [first = ''] = collectionsOf(trial);
      const { ids } = await listExpected(trial);
      assert.equal(ids[first], undefined, `${first} should be empty.`);
    }),

    trialCase(subject, 'paged', 'deletes nothing when asked for changes that did not happen', async (trial) => {
      const source = trial.open();
      const { watermark, ids } = await list(source);
      if (!source.readChanges) return;
      assert.ok(subject.connector.template.supportsIncrementalSync, 'The template denies incremental sync.');
      assert.ok(watermark !== undefined, 'A source with readChanges must give a watermark in readAll.');
      const { deleted } = await collect(source.readChanges(stored(watermark)));
      assert.deepEqual(
        deleted.filter(({ collection, id }) => ids[collection]?.includes(id)),
        [],
      );
    }),
  ];
}

async function checkSingleReads(source: Source, listing: Listing): Promise<void> {
  const published = listing.records.filter(({ grant }) => !grant);
  for (const records of Map.groupBy(published, ({ collection }) => collection).values()) {
    for (const listed of records.slice(0, RECORDS_READ_PER_COLLECTION)) {
      const { collection, id } = listed;
      const read = await source.readRecord({ collection, id });
      assert.ok(read, `readRecord did not find ${id} in ${collection}.`);
      assert.deepEqual(identityOf(read), identityOf(listed), `readRecord and readAll disagree on ${id}.`);
    }
  }
}

// The data is left out: many sources send more fields for one record than for a list.
function identityOf({ collection, id, active = true }: SourceRecord): object {
  return { collection, id, active };
}
