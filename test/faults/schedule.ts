import assert from 'node:assert/strict';
import { vi } from 'vitest';
import { Problem } from '../../shared/api/problem.ts';
import { oktaWebhook } from '../../shared/connectors/okta/webhook.ts';
import { writeBase } from '../../shared/ledger/fold.ts';
import { readState } from '../../shared/ledger/state.ts';
import { LeaseLostError, readProgress } from '../../shared/sync/progress.ts';
import { approveRun, rejectRun, requestRun } from '../../shared/sync/runs.ts';
import { tick } from '../../shared/sync/scheduler.ts';
import { DAY, MINUTE, SECOND } from '../../shared/time.ts';
import { acceptWebhook } from '../../shared/webhooks/intake.ts';
import { NO_TIME_TO_READ, World } from './world.ts';

const MOVES = 160;
const API_CALL = { timeLimit: 30 * SECOND };
const AWS_FAULTS = ['throttled', 'times out', 'killed before', 'killed after'];
const SOURCE_FAULTS = ['unavailable', 'malformed', 'rate_limited', 'rate_limited', 'resync'];
const PAUSES = [SECOND, 25 * SECOND, 25 * SECOND, 25 * SECOND, MINUTE, 3 * MINUTE, 12 * MINUTE, 20 * MINUTE, DAY];

function dice(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  const below = (limit: number) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 4) % limit;
  };
  return { below, pick: (list) => list[below(list.length)], chance: (percent: number) => below(100) < percent };
}

/** Changes the source, and gives the records that a webhook would name. */
function changeSource({ source }, { pick }, choose = pick) {
  // The first user never changes, so that the directory is never empty.
  const user = choose(source.ids('users').slice(1)) ?? source.writeUser();
  const group = choose(source.ids('groups').slice(1)) ?? source.writeGroup();
  const membership = `members/${group}/${user}`;
  const asUser = (id) => ({ type: 'User', id });
  const asGroup = (id) => ({ type: 'UserGroup', id });
  const flip = () => [asUser(source.writeUser(user, !source.get(`users/${user}`).active))];
  const move = () => {
    source.set(membership, !source.get(membership));
    return [asUser(user), asGroup(group)];
  };
  const remove = () => {
    source.deleteUser(user);
    return [asUser(user), asUser(source.writeUser())];
  };
  const dissolve = () => {
    source.deleteGroup(group);
    return [asGroup(group), asGroup(source.writeGroup())];
  };
  const retitle = () => [asUser(source.writeUser(user))];
  const rename = () => [asGroup(source.writeGroup(group))];
  return pick([flip, flip, flip, move, move, move, retitle, remove, rename, dissolve])();
}

function postHook(services, connection, target) {
  const body = Buffer.from(JSON.stringify({ data: { events: [{ eventType: 'user.lifecycle.update', target }] } }));
  return acceptWebhook(services, { connection, format: oktaWebhook }, { headers: {}, body });
}

const isCommitCall = ({ isWrite, parameters }) => isWrite && parameters[0].partition?.startsWith('revision#');

/** Changes the same few records each time, and takes the webhook to its end or to the brink of its commit. */
async function raceWebhook(world, roll) {
  await postHook(
    world.services,
    world.connection,
    changeSource(world, roll, ([first]) => first),
  );
  const message = world.dueMessages().at(-1);
  world.remove(message);
  await world.receive(message);
  const [process, stopsShort] = [world.processes.running.at(-1), roll.chance(40)];
  while (world.processes.running.includes(process) && !(stopsShort && isCommitCall(process.instance.waiting[0]))) {
    await world.step(process);
  }
}

/** A person approves a hold only if the listing was honest. */
async function decideOnHold(world, wantsToApprove: boolean) {
  const { held } = await world.state();
  if (!held) return;
  const progress = await readProgress(world.services, world.id, held.runId);
  const isHonest = progress?.start.mode === 'incremental' || progress?.staged.layers.users;
  const decide = wantsToApprove && isHonest ? approveRun : rejectRun;
  await world.processes.start((services) => decide(services, world.id, held.runId, 'operator'), API_CALL);
}

/** The things that can happen next, each with its weight. */
function movesOf(world, roll, count) {
  const { processes, source, connection, bridge } = world;
  const { below, pick, chance } = roll;
  const faultRate = pick([1, 3, 8]);
  const inApi = (work) => processes.start(work, API_CALL);

  async function receive() {
    const due = world.dueMessages();
    const urgent = due.filter(({ message }) => message.type === 'run' || message.type === 'webhook');
    const message = (chance(70) && pick(urgent)) || pick(due);
    if (!message) return;
    const fate = pick(['lost', 'doubled', 'doubled', ...Array(9).fill('delivered')]);
    count(`message ${fate}`);
    if (fate !== 'doubled') world.remove(message);
    if (fate !== 'lost') await world.receive(message, chance(25) ? NO_TIME_TO_READ : undefined);
  }

  /** A worker runs on for a while. It tends to lose its turn just before a commit, where that is most dangerous. */
  async function advanceWorker() {
    if (processes.running.length === 0) await receive();
    const process = pick(processes.running);
    for (let left = 1 + below(40); left > 0 && processes.running.includes(process); left--) {
      const index = below(process.instance.waiting.length);
      const call = process.instance.waiting[index];
      const isCommit = isCommitCall(call);
      if (isCommit && chance(40)) return;
      const fate = chance(isCommit ? 15 : call.isWrite ? faultRate : faultRate / 4) ? pick(AWS_FAULTS) : 'works';
      if (fate !== 'works') count(`call ${fate}`);
      await world.step(process, fate, index);
    }
  }

  async function change() {
    const target = changeSource(world, roll);
    if (chance(60)) await inApi((services) => postHook(services, connection, target));
  }

  function layOff() {
    for (const id of source.ids('users').slice(-4)) if (id !== source.ids('users')[0]) source.deleteUser(id);
    for (let hired = 0; hired < 4; hired++) source.writeUser();
  }

  source.nextFault = () =>
    chance(faultRate) ? count(`source ${pick(SOURCE_FAULTS)}`).slice('source '.length) : undefined;
  return [
    [60, advanceWorker],
    [14, receive],
    [10, change],
    [5, () => inApi((services) => requestRun(services, connection, pick(['full', 'full', 'incremental']), 'manual'))],
    [7, () => world.advance(pick(PAUSES))],
    [4, () => processes.start(tick, { timeLimit: MINUTE })],
    [3, () => world.receive({ queue: 'sync', message: { type: 'run', connectionId: world.id } })],
    [3, () => decideOnHold(world, chance(70))],
    [2, layOff],
    [1, () => Object.assign(source, { isBlind: !source.isBlind })],
    [1, () => inApi(async (services) => writeBase(services, await readState(services, world.id)))],
    [1, () => vi.advanceTimersByTime(4 * SECOND)],
    [1, () => Object.assign(world, { isBridgeDown: !world.isBridgeDown })],
    [2, () => bridge.updates.reverse() && bridge.deliver()],
  ].flatMap(([weight, move]) => Array(weight).fill(move));
}

/** With the faults over, everything must come to rest, and one sync must be enough to catch up. */
async function recover(world) {
  Object.assign(world.source, { isBlind: false, nextFault: () => undefined });
  world.isBridgeDown = false;
  await world.rest();
  const { held } = await world.state();
  const shownAsHeld = (await world.runs()).filter(({ status }) => status === 'held').map(({ run_id }) => run_id);
  assert.deepEqual(
    shownAsHeld,
    held ? [held.runId] : [],
    'The runs shown as held are not the one that can be approved',
  );

  world.advance(MINUTE);
  await world.sync('incremental');
  await decideOnHold(world, true);
  await world.rest();
  assert.equal((await world.runs())[0].status, 'success');
  await world.assertConverged();
}

/** Plays one seeded schedule. `count` is told of each kind of thing that happened, and gives its argument back. */
export async function playSchedule(seed: number, count, { withRaces = false } = {}) {
  const roll = dice(seed);
  const world = await World.start({ lag: roll.pick([0, 30 * SECOND]), isLarge: roll.chance(30) });
  try {
    await world.sync('full');
    const moves = movesOf(world, roll, count);
    if (withRaces) moves.push(...Array(15).fill(() => raceWebhook(world, roll)));
    for (let move = 0; move < MOVES; move++) await roll.pick(moves)();
    for (const run of await world.runs()) count(`run ${run.approved_by ? 'approved' : run.status}`);
    await recover(world);
    await world.auditor.checkKeptRevisions();

    for (let day = 0; day < 2; day++) {
      world.advance(DAY);
      await world.rest();
    }
    await world.auditor.checkKeptRevisions();
    const isExpected = (error) => error instanceof LeaseLostError || (error instanceof Problem && error.status === 409);
    assert.deepEqual(
      world.processes.errors.filter((error) => !isExpected(error)),
      [],
    );
  } finally {
    await world.close();
  }
}
