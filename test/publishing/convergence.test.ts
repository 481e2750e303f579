// Whatever is lost, repeated or reordered on the way, the engine ends with what the source holds.
import * as fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { estimateGroupSizes } from '../../shared/ledger/group-sizes.ts';
import { MINUTE } from '../../shared/time.ts';
import { startBridgeDouble } from '../support/bridge-double.ts';
import { runMessage } from '../support/memory-api.ts';
import { anotherInstance } from '../support/memory-services.ts';
import { oktaWorld, postHook } from '../support/okta-world.ts';
import { factsIn, fillOrg, NO_GUARD, orgChange, orgChanger, truthOf } from '../support/org-changes.ts';

vi.mock('../../shared/ledger/group-sizes.ts');

const pick = fc.nat(1000);
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ change: orgChange, copies: fc.constantFrom(0, 1, 1, 2) }) },
  { weight: 4, arbitrary: fc.record({ hook: pick }) },
  {
    weight: 4,
    arbitrary: fc.record({ work: fc.array(pick, { minLength: 1, maxLength: 3 }), isDoubled: fc.boolean() }),
  },
  {
    weight: 3,
    arbitrary: fc.record({ update: pick, fate: fc.constantFrom('arrives', 'arrives', 'twice', 'lost', 'fails') }),
  },
  { weight: 1, arbitrary: fc.record({ sync: fc.constantFrom('full', 'incremental') }) },
  { weight: 1, arbitrary: fc.record({ wait: fc.integer({ min: 500, max: 3000 }), refusal: fc.boolean() }) },
);
const conditions = fc.record({
  // Two of the small org's groups then pass for ones that must take turns.
  hasLargeGroups: fc.boolean(),
  // Repeats mend almost anything, so half the runs lose no update and must do without them.
  loses: fc.constantFrom('updates', 'delayed messages'),
});

const takeOne = (list, index) => list.splice(index % list.length, 1)[0];

/** A failed patch is reported just as a guard that held is, so only the repeats can make up for one. */
const failsSome = (pick, hasRepeats) => (entry) =>
  (hasRepeats || entry.save_method === 'PUT') && (entry.url.length + pick) % 2 === 0;

async function play(steps, { hasLargeGroups, loses }) {
  const sizes = { g0: 20_000, 'g~2': 400_000 };
  vi.mocked(estimateGroupSizes).mockResolvedValue(new Map(Object.entries(hasLargeGroups ? sizes : {})));
  const world = await oktaWorld({ fill: fillOrg, configuration: NO_GUARD });
  const { api, org, clock, connection } = world;
  const { queues } = api.services;
  const bridge = await startBridgeDouble(api);
  const change = orgChanger(org);
  const hooks = [];
  await world.sync();
  await api.drain({ advance: 2 * MINUTE });
  await bridge.deliver();

  if (loses === 'delayed messages') {
    const { send } = queues;
    queues.send = async (queue, message, options) => {
      if (message.type !== 'repeat' && message.type !== 'announce') await send(queue, message, options);
    };
  }
  // Each keeps its caches from one message to the next, and so falls behind the others.
  const instances = [0, 1, 2].map(() => anotherInstance(api.services));

  for (const { hook, work = [], isDoubled, update, fate, sync, wait = 100, refusal, ...rest } of steps) {
    clock.advance(wait);
    if (refusal) bridge.inject({ reply: { status: 503, json: {} } });
    if (rest.change) hooks.push(...change(rest.change).flatMap((event) => Array(rest.copies).fill(event)));
    if (hook !== undefined && hooks.length > 0) await postHook(api, connection, org, takeOne(hooks, hook));
    if (sync) await world.call('POST', `/trigger-sync?mode=${sync}`);
    const due = queues.messages.filter(({ dueAt }) => dueAt <= clock.now());
    const chosen = work.slice(0, due.length).map((index) => takeOne(due, index));
    for (const message of chosen.slice(isDoubled ? 1 : 0)) takeOne(queues.messages, queues.messages.indexOf(message));
    await Promise.all(chosen.map((message, index) => runMessage(instances[(work[0] + index) % 3], message)));
    if (update !== undefined && bridge.updates.length > 0) {
      const taken = takeOne(bridge.updates, update);
      if (fate === 'twice') bridge.updates.push(taken);
      if (fate === 'fails') await bridge.apply(taken, failsSome(update, loses === 'updates'));
      else if (fate !== 'lost' || loses !== 'updates') await bridge.apply(taken);
    }
  }

  // Rest: one incremental sync, the repeats and a minute's upkeep. No full pass and no periodic reload come to help.
  bridge.clearFaults();
  await api.drain();
  expect(await world.sync('incremental')).toMatchObject({ status: 'success', mode: 'incremental' });
  await api.drain({ advance: 2 * MINUTE });
  await api.tick();
  bridge.updates.reverse();
  await bridge.deliver();
  // What the client reported as failed is sent again after a probe.
  await api.tick();
  await bridge.deliver();
  await api.drain({ advance: MINUTE });
  await bridge.deliver();
  const { engines } = (await world.call('GET', '/policy-bridge-status')).body;
  await Promise.all([bridge.close(), world.okta.close()]);
  expect(engines).toMatchObject([{ status: 'current' }]);
  expect(factsIn(bridge.held(connection))).toEqual(truthOf(org));
  expect(bridge.held(connection)).toEqual(await world.data());
}

it('ends with the engine equal to the source', async () => {
  const numRuns = Number(process.env.PIPWELL_PROPERTY_RUNS ?? 30);
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 40, maxLength: 70 }), conditions, play), {
    seed: 20260302,
    numRuns,
    endOnFailure: true,
  });
}, 600_000);
