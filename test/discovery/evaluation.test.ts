import { describe, expect, test } from 'vitest';
import { readLabelledColumns, readQuestions, readSchemas } from '../../bench/discovery/data.ts';
import { answeredBy, isTaggedPersonal, productFinder, scorePersonal, TARGETS } from '../../bench/discovery/measures.ts';
import { testDataDir } from '../support/test-data.ts';

describe.skipIf(!testDataDir)('on public ERP data (needs PIPWELL_TEST_DATA)', () => {
  test.each([
    ['names only', false, TARGETS.namesOnly],
    ['descriptions', true, TARGETS.withDescriptions],
  ])('search with %s reaches its target', { timeout: 60_000 }, async (_, withDescriptions, target) => {
    const find = await productFinder(readSchemas(testDataDir, withDescriptions));
    expect((await answeredBy(find, readQuestions(testDataDir))).length).toBeGreaterThanOrEqual(target);
  });

  test('the tag "personal" reaches its target', () => {
    const { f1 } = scorePersonal(readLabelledColumns(testDataDir), isTaggedPersonal);
    expect(f1).toBeGreaterThanOrEqual(TARGETS.personalF1);
  });
});
