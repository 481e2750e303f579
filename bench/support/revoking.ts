import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { oktaGroupId, oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { SECOND } from '../../shared/time.ts';
import { assertEqual, repeated, timed } from '../figure.ts';
import { type OktaSource, startOkta } from './okta.ts';
import { helper, type Opa, stoppedAtEnd } from './peers.ts';
import { type Connected, type Pipwell, send, startPipwell, until } from './pipwell.ts';

/** From one webhook to the next: uneven, so that they keep no step with the repeats of earlier announcements. */
const GAPS_MS = [1000, 730, 1310, 870, 1190, 640, 1270];
/** By rule of the policy. Searching a large group's members is slow, and would take a core from what is measured. */
const ASK_EVERY_MS = { allow: 5, is_listed: 50 };
/** A source this far away takes about a minute to list the usual size. */
const SLOW_SOURCE_MS = 100;

type Rule = keyof typeof ASK_EVERY_MS;

export interface Rig {
  source: OktaSource;
  pipwell: Pipwell;
  connection: Connected;
  /** Users are revoked from the last one down. */
  activeUsers: number;
}

export async function startRig(cleanup: AsyncDisposableStack, users: number, assemblyDir: string): Promise<Rig> {
  const source = cleanup.use(await startOkta(users));
  const pipwell = cleanup.use(await startPipwell({ assemblyDir, warm: true, ticks: true }));
  const connection = await pipwell.connect(source.connection);
  await pipwell.sync(connection);
  return { source, pipwell, connection, activeUsers: users };
}

export async function startEngine(cleanup: AsyncDisposableStack, { connection }: Rig, config?: object): Promise<Opa> {
  const { startOpa } = await helper('opa');
  const authz = `package authz
default allow := false
allow if "Everyone" in data.${connection.policy_path}.users[input.user].groups
default is_listed := false
is_listed if input.user in data.${connection.policy_path}.groups["${oktaGroupId(0)}"].members`;
  return cleanup.use(stoppedAtEnd(await startOpa({ policies: { authz }, config })));
}

export async function decide({ url }: Opa, user: number, rule: Rule = 'allow'): Promise<boolean | undefined> {
  const reply = await send('POST', `${url}/v1/data/authz/${rule}`, { input: { user: oktaUserId(user) } });
  return (reply as { result?: boolean }).result;
}

function untilDenied(opa: Opa, user: number, rule: Rule, intervalMs = ASK_EVERY_MS[rule]): Promise<boolean> {
  return until('the decision to change', async () => (await decide(opa, user, rule)) === false, intervalMs);
}

async function nextUser(rig: Rig, opa: Opa, rule: Rule = 'allow'): Promise<number> {
  const user = --rig.activeUsers;
  assertEqual('The decision before', await decide(opa, user, rule), true);
  return user;
}

/** The time from posting a webhook to OPA's changed decision. */
async function revoke(rig: Rig, opa: Opa, user: number, rule: Rule = 'allow'): Promise<number> {
  const hook = await rig.source.call('deactivate', user);
  return timed(() => rig.pipwell.postHook(rig.connection, hook).then(() => untilDenied(opa, user, rule)));
}

/** Each starts when its gap has passed and the one before has landed. */
export function revokeInTurn(
  rig: Rig,
  opa: Opa,
  count: number,
  { rule = 'allow', gapsMs = GAPS_MS }: { rule?: Rule; gapsMs?: number[] } = {},
): Promise<number[]> {
  return repeated(count, async (turn) => {
    const milliseconds = await revoke(rig, opa, await nextUser(rig, opa, rule), rule);
    await sleep(Math.max(0, (gapsMs[turn % gapsMs.length] ?? 0) - milliseconds));
    return milliseconds;
  });
}

/** One a second on average, as a Poisson process that is the same in each run. None waits for another. */
export async function revokeAtRandom(rig: Rig, opa: Opa, count: number): Promise<number[]> {
  const users = await repeated(count, () => nextUser(rig, opa));
  let startsAt = 0;
  return Promise.all(
    users.map((user, turn) => {
      const uniform = (createHash('sha256').update(String(turn)).digest().readUInt32BE() + 1) / 2 ** 32;
      startsAt -= Math.log(uniform) * SECOND;
      return sleep(startsAt).then(() => revoke(rig, opa, user));
    }),
  );
}

/** The time from posting all their webhooks to the last changed decision. */
export async function revokeAtOnce(rig: Rig, opa: Opa, count: number): Promise<number> {
  const users = await repeated(count, () => nextUser(rig, opa));
  const hooks = await Promise.all(users.map((user) => rig.source.call('deactivate', user)));
  return timed(async () => {
    await Promise.all(hooks.map((hook) => rig.pipwell.postHook(rig.connection, hook)));
    for (const user of users) await untilDenied(opa, user, 'allow', 100);
  });
}

/** Full syncs follow each other for as long as the revocations go on. */
export async function duringSyncs(rig: Rig, revoke: () => Promise<number[]>): Promise<number[]> {
  await rig.source.call('setLatency', SLOW_SOURCE_MS);
  let isOver = false;
  const revoking = revoke().finally(() => {
    isOver = true;
    return rig.source.call('setLatency', 0);
  });
  const syncing = until('the revocations', () => rig.pipwell.sync(rig.connection).then(() => isOver), 0);
  const [times] = await Promise.all([revoking, syncing]);
  return times;
}
