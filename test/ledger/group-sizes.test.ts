import { expect, it } from 'vitest';
import { toLine } from '../../shared/ledger/entry.ts';
import { estimateGroupSizes } from '../../shared/ledger/group-sizes.ts';
import { toLines } from '../../shared/ledger/layer.ts';
import { emptyState } from '../../shared/ledger/state.ts';
import { memoryServices } from '../support/memory-services.ts';

it('estimates sizes from a sample, counting nested groups and no inactive user', async () => {
  const line = (id, memberOf, record = {}) => toLine({ id, notes: { memberOf }, record });
  const active = Array.from({ length: 20_000 }, (_, index) =>
    line(`u${index}`, [index % 4 ? 'most' : 'quarter', ...(index < 500 ? ['few'] : [])]),
  );
  const inactive = Array.from({ length: 5000 }, (_, index) => line(`gone${index}`, ['former'], null));
  const groups = [
    line('all', []),
    line('most', ['all']),
    line('quarter', ['all']),
    line('former', []),
    line('few', []),
  ];
  const state = emptyState(memoryServices(), 1);
  const sets = new Map([
    ['users', state.empty.with(toLines([...active, ...inactive]))],
    ['groups', state.empty.with(toLines(groups))],
  ]);

  const sizes = await estimateGroupSizes(
    { ...state, sets, totals: { records: { users: 20_000 }, memberships: 0 } },
    2000,
  );

  const inFiveThousands = [...sizes].map(([id, size]) => [id, Math.round(size / 5000)]);
  expect(Object.fromEntries(inFiveThousands)).toEqual({ all: 4, most: 3, quarter: 1 });
});
