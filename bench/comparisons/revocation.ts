import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../shared/time.ts';
import { type Figure, type Options, pooledPercentile, repeated, withCommas } from '../figure.ts';
import { helper, type Opa, stoppedAtEnd } from '../support/peers.ts';
import { send, until } from '../support/pipwell.ts';
import {
  decide,
  duringSyncs,
  type Rig,
  revokeAtOnce,
  revokeAtRandom,
  revokeInTurn,
  startEngine,
  startRig,
} from '../support/revoking.ts';

const SMALL_DIRECTORY = 1000;
const LIMIT_MS = SECOND;
/** The first ones start the functions, and are reported apart. */
const WARM_UPS = 3;
const LAST_REPEAT_MS = 62 * SECOND;
const BURST = 200;
/** By then the group of everybody has gone out for the last repeat of the warm-up, and its next turn has come. */
const GROUP_FREE_MS = 90 * SECOND;

async function warmUp(rig: Rig, opa: Opa): Promise<number> {
  return Math.round(Math.max(...(await revokeInTurn(rig, opa, WARM_UPS))));
}

function summary(what: string, ...runs: number[][]): [median: Figure, p99: Figure, slowest: Figure] {
  return [
    { ...pooledPercentile(`${what}, median`, runs, 0.5), unit: 'ms' },
    { ...pooledPercentile(`${what}, p99`, runs, 0.99), unit: 'ms', limit: LIMIT_MS },
    { ...pooledPercentile(`${what}, slowest`, runs, 1), unit: 'ms' },
  ];
}

function untilLoaded(opa: Opa): Promise<boolean> {
  return until('the first load', () => decide(opa, 0));
}

async function throughOpal<T>(
  users: number,
  assemblyDir: string,
  measure: (rig: Rig, opa: Opa) => Promise<T>,
): Promise<T> {
  await using cleanup = new AsyncDisposableStack();
  const rig = await startRig(cleanup, users, assemblyDir);
  const { startOpal } = await helper('opal');
  const opal = cleanup.use(stoppedAtEnd(await startOpal(rig.pipwell)));
  // The first announcement is a whole load, and so is its repeat. Before the client connects, they do not add to its own.
  await rig.pipwell.call('POST', `/connections/${rig.connection.id}/publish-to-policy-bridge`);
  await sleep(LAST_REPEAT_MS);
  const opa = await startEngine(cleanup, rig);
  const client = await opal.addClient(opa);
  await untilLoaded(opa);
  // The client hashes the document after it has stored it, and answers only once that is done.
  await send('GET', `${client.url}/openapi.json`);
  return await measure(rig, opa);
}

/** By a rule that reads nothing but the members of the group of everybody. */
async function byMembers(rig: Rig, opa: Opa): Promise<Figure[]> {
  await sleep(GROUP_FREE_MS);
  const times = await revokeInTurn(rig, opa, 2, { rule: 'is_listed', gapsMs: [SECOND] });
  return ['a lone leaver', 'one a second behind'].map((who, turn) => ({
    what: `Revocation, OPAL, by the largest group's members, ${who}`,
    value: Math.round(times[turn] ?? Number.NaN),
    unit: 'ms',
  }));
}

interface Visit {
  slowestFirst: number;
  quiet: number[];
  syncing: number[];
}

function visit(users: number, { samples, assemblyDir }: Options): Promise<Visit> {
  return throughOpal(users, assemblyDir, async (rig, opa) => ({
    slowestFirst: await warmUp(rig, opa),
    quiet: await revokeInTurn(rig, opa, samples),
    syncing: await duringSyncs(rig, () => revokeInTurn(rig, opa, samples)),
  }));
}

function bySize(what: string, small: number[][], large: number[][]): Figure[] {
  const smallName = `${withCommas(SMALL_DIRECTORY)} users`;
  const [ofSmall, ofLarge] = [summary(`${what}, ${smallName}`, ...small), summary(what, ...large)];
  const [{ value, runs }, p99] = [ofSmall[1], ofLarge[1]];
  return [...ofSmall, ...ofLarge, { ...p99, beside: { what: smallName, value, runs }, limit: 1.5 }];
}

export async function opalRevocation(options: Options): Promise<Figure[]> {
  // In this order, a machine that gets steadily faster or slower favours neither size.
  const small = [await visit(SMALL_DIRECTORY, options)];
  const large = await repeated(2, () => visit(options.users, options));
  small.push(await visit(SMALL_DIRECTORY, options));

  const compare = (what: string, series: 'quiet' | 'syncing'): Figure[] =>
    bySize(
      what,
      small.map((each) => each[series]),
      large.map((each) => each[series]),
    );
  const slowestFirst = Math.max(...large.map((each) => each.slowestFirst));
  return [
    { what: 'Revocation, OPAL, slowest of the first three', value: slowestFirst, unit: 'ms' },
    ...compare('Revocation, OPAL', 'quiet'),
    ...compare('Revocation, OPAL, during a full sync', 'syncing'),
  ];
}

/** Harder cases than the usual series, in which revocations can meet each other. */
export function crowdedRevocation({ users, samples, assemblyDir }: Options): Promise<Figure[]> {
  return throughOpal(users, assemblyDir, async (rig, opa) => {
    await warmUp(rig, opa);
    return [
      ...(await byMembers(rig, opa)),
      ...summary('Revocation, OPAL, at random', await revokeAtRandom(rig, opa, samples)),
      ...summary(
        'Revocation, OPAL, at random during a full sync',
        await duringSyncs(rig, () => revokeAtRandom(rig, opa, samples)),
      ),
      {
        what: `Revocation, OPAL, the last of ${BURST} at once`,
        value: Math.round(await revokeAtOnce(rig, opa, BURST)),
        unit: 'ms',
      },
    ];
  });
}

export async function bundleRevocation({ users, samples, assemblyDir }: Options): Promise<Figure[]> {
  await using cleanup = new AsyncDisposableStack();
  const rig = await startRig(cleanup, users, assemblyDir);
  const { body } = await rig.pipwell.call<object>('GET', '/opa/config?long_polling=true&deltas=true');
  const config = JSON.parse(JSON.stringify(body).replaceAll(/\$\{PIPWELL_API_KEY\}/g, rig.pipwell.adminKey));
  const opa = await startEngine(cleanup, rig, config);
  await untilLoaded(opa);
  return [
    { what: 'Revocation, delta bundles, slowest of the first three', value: await warmUp(rig, opa), unit: 'ms' },
    ...summary('Revocation, delta bundles', await revokeInTurn(rig, opa, samples)),
  ];
}
