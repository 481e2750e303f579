import { setTimeout as sleep } from 'node:timers/promises';
import { oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { SECOND } from '../../shared/time.ts';
import { assertEqual, type Figure, type Options, percentile, repeated, withCommas } from '../figure.ts';
import { type OktaSource, startOkta } from '../support/okta.ts';
import { helper, type Opa, stoppedAtEnd } from '../support/peers.ts';
import { type Connected, type Pipwell, send, startPipwell, until } from '../support/pipwell.ts';

const SMALL_DIRECTORY = 1000;
const LIMIT_MS = SECOND;
/** From one webhook to the next: uneven, so that they keep no step with the repeats of earlier announcements. */
const GAPS_MS = [1000, 730, 1310, 870, 1190, 640, 1270];
const ASK_EVERY_MS = 5;
/** The first ones start the functions, and are reported apart. */
const WARM_UPS = 3;
/** A source this far away takes about a minute to list the usual size. */
const SLOW_SOURCE_MS = 100;

interface Rig {
  source: OktaSource;
  pipwell: Pipwell;
  connection: Connected;
  users: number;
  revoked: number;
}

async function startRig(cleanup: AsyncDisposableStack, users: number, assemblyDir: string): Promise<Rig> {
  const source = cleanup.use(await startOkta(users));
  const pipwell = cleanup.use(await startPipwell({ assemblyDir, warm: true, ticks: true }));
  const connection = await pipwell.connect(source.connection);
  await pipwell.sync(connection);
  return { source, pipwell, connection, users, revoked: 0 };
}

async function startEngine(cleanup: AsyncDisposableStack, { connection }: Rig, config?: object): Promise<Opa> {
  const { startOpa } = await helper('opa');
  const authz = `package authz
default allow := false
allow if "Everyone" in data.${connection.policy_path}.users[input.user].groups`;
  return cleanup.use(stoppedAtEnd(await startOpa({ policies: { authz }, config })));
}

async function isAllowed({ url }: Opa, user: number): Promise<boolean | undefined> {
  const reply = await send('POST', `${url}/v1/data/authz/allow`, { input: { user: oktaUserId(user) } });
  return (reply as { result?: boolean }).result;
}

/** The times from posting a webhook to OPA's changed decision. */
function revoke(rig: Rig, opa: Opa, count: number): Promise<number[]> {
  return repeated(count, async (turn) => {
    const user = rig.users - ++rig.revoked;
    assertEqual('The decision before', await isAllowed(opa, user), true);
    const body = await rig.source.call('deactivate', user);
    const start = performance.now();
    await rig.pipwell.postHook(rig.connection, body);
    await until('the decision to change', async () => (await isAllowed(opa, user)) === false, ASK_EVERY_MS);
    const milliseconds = performance.now() - start;
    await sleep(Math.max(0, (GAPS_MS[turn % GAPS_MS.length] ?? 0) - milliseconds));
    return milliseconds;
  });
}

async function warmUp(rig: Rig, opa: Opa): Promise<number> {
  await until('the first load', () => isAllowed(opa, 0));
  return Math.round(Math.max(...(await revoke(rig, opa, WARM_UPS))));
}

/** Full syncs follow each other for as long as the revocations go on. */
async function revokeDuringSync(rig: Rig, opa: Opa, count: number): Promise<number[]> {
  await rig.source.call('setLatency', SLOW_SOURCE_MS);
  let isOver = false;
  const revoking = revoke(rig, opa, count).finally(() => {
    isOver = true;
    return rig.source.call('setLatency', 0);
  });
  const syncing = until('the revocations', () => rig.pipwell.sync(rig.connection).then(() => isOver), 0);
  const [times] = await Promise.all([revoking, syncing]);
  return times;
}

function summary(what: string, times: number[]): [median: Figure, p99: Figure] {
  return [
    { what: `${what}, median`, value: Math.round(percentile(times, 0.5)), unit: 'ms' },
    { what: `${what}, p99`, value: Math.round(percentile(times, 0.99)), unit: 'ms', limit: LIMIT_MS },
  ];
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
  await opal.addClient(opa);
  return await measure(rig, opa);
}

export async function opalRevocation({ users, samples, assemblyDir }: Options): Promise<Figure[]> {
  const small = await throughOpal(SMALL_DIRECTORY, assemblyDir, async (rig, opa) => {
    await warmUp(rig, opa);
    return summary(`Revocation, OPAL, ${withCommas(SMALL_DIRECTORY)} users`, await revoke(rig, opa, samples));
  });
  return throughOpal(users, assemblyDir, async (rig, opa) => {
    const first = await warmUp(rig, opa);
    const [median, p99] = summary('Revocation, OPAL', await revoke(rig, opa, samples));
    return [
      ...small,
      { what: 'Revocation, OPAL, slowest of the first three', value: first, unit: 'ms' },
      median,
      p99,
      { ...p99, beside: { what: `${withCommas(SMALL_DIRECTORY)} users`, value: small[1].value }, limit: 1.5 },
      ...summary('Revocation, OPAL, during a full sync', await revokeDuringSync(rig, opa, samples)),
    ];
  });
}

export async function bundleRevocation({ users, samples, assemblyDir }: Options): Promise<Figure[]> {
  await using cleanup = new AsyncDisposableStack();
  const rig = await startRig(cleanup, users, assemblyDir);
  const { body } = await rig.pipwell.call<object>('GET', '/opa/config?long_polling=true&deltas=true');
  const config = JSON.parse(JSON.stringify(body).replaceAll(/\$\{PIPWELL_API_KEY\}/g, rig.pipwell.adminKey));
  const opa = await startEngine(cleanup, rig, config);
  return [
    { what: 'Revocation, delta bundles, slowest of the first three', value: await warmUp(rig, opa), unit: 'ms' },
    ...summary('Revocation, delta bundles', await revoke(rig, opa, samples)),
  ];
}
