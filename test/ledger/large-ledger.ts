import { toLine } from '../../shared/ledger/entry.ts';
import { toLines, writeLayer } from '../../shared/ledger/layer.ts';
import { revisionKey } from '../../shared/ledger/revision.ts';
import { readState } from '../../shared/ledger/state.ts';
import { anotherInstance, memoryServices } from '../support/memory-services.ts';

/** By default with so much text that each user fills a shard, and four make a layer large. */
export const user = (id, memberOf, record = { text: 'x'.repeat(1_100_000) }) =>
  toLine({ id, notes: { memberOf }, record });
const group = (id, memberOf = []) => toLine({ id, notes: { memberOf }, record: { name: id } });

/** Connection 1 with one revision: four published users, one that is not, and nested groups. */
export async function largeLedger() {
  const services = memoryServices();
  let number = 0;
  async function write(lines, { isInline = false } = {}) {
    const levels = {};
    for (const [name, some] of Object.entries(lines))
      levels[name] = [isInline ? some : await writeLayer(services.blobs, 1, toLines(some))];
    const totals = { records: {}, memberships: 1 };
    await services.table.put(revisionKey(1, ++number), { number, levels, totals });
  }
  await write({
    groups: [group('all'), group('a"b', ['all']), group('山田', ['a"b']), group('empty')],
    users: [
      user('u3', ['山田']),
      user('u2', ['a"b', '山田']),
      user('u1', ['all']),
      user('u4', ['all']),
      user('gone', ['all'], null),
    ],
  });
  return { services, write, state: () => readState(anotherInstance(services), 1) };
}
