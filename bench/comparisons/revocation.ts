import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../shared/time.ts';
import { type Figure, medianOf, type Options, percentile, withCommas } from '../figure.ts';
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
const BURST = 200;
/** So far apart that the group of everybody never waits for its turn, and over before its repeats begin. */
const LONE_LEAVERS = { count: 5, gapMs: 8 * SECOND };

async function warmUp(rig: Rig, opa: Opa): Promise<number> {
  return Math.round(Math.max(...(await revokeInTurn(rig, opa, WARM_UPS))));
}

function summary(what: string, times: number[]): [median: Figure, p99: Figure] {
  return [
    { what: `${what}, median`, value: Math.round(percentile(times, 0.5)), unit: 'ms' },
    { what: `${what}, p99`, value: Math.round(percentile(times, 0.99)), unit: 'ms', limit: LIMIT_MS },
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
  // The first announcement is a whole load. Made before the client connects, it does not double the client's own.
  await rig.pipwell.call('POST', `/connections/${rig.connection.id}/publish-to-policy-bridge`);
  const opa = await startEngine(cleanup, rig);
  const client = await opal.addClient(opa);
  await untilLoaded(opa);
  // The client hashes the document after it has stored it, and answers only once that is done.
  await send('GET', `${client.url}/openapi.json`);
  return await measure(rig, opa);
}

async function byMembers(rig: Rig, opa: Opa): Promise<Figure> {
  const { count, gapMs } = LONE_LEAVERS;
  await sleep(gapMs);
  const times = await revokeInTurn(rig, opa, count, { rule: 'is_member', gapsMs: [gapMs] });
  return { ...medianOf("Revocation, OPAL, by the largest group's members", times), unit: 'ms' };
}

export async function opalRevocation({ users, samples, assemblyDir }: Options): Promise<Figure[]> {
  const small = await throughOpal(SMALL_DIRECTORY, assemblyDir, async (rig, opa) => {
    await warmUp(rig, opa);
    return summary(`Revocation, OPAL, ${withCommas(SMALL_DIRECTORY)} users`, await revokeInTurn(rig, opa, samples));
  });
  return throughOpal(users, assemblyDir, async (rig, opa) => {
    const first = await warmUp(rig, opa);
    const members = await byMembers(rig, opa);
    const [median, p99] = summary('Revocation, OPAL', await revokeInTurn(rig, opa, samples));
    return [
      ...small,
      { what: 'Revocation, OPAL, slowest of the first three', value: first, unit: 'ms' },
      members,
      median,
      p99,
      { ...p99, beside: { what: `${withCommas(SMALL_DIRECTORY)} users`, value: small[1].value }, limit: 1.5 },
      ...summary('Revocation, OPAL, during a full sync', await duringSyncs(rig, () => revokeInTurn(rig, opa, samples))),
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
