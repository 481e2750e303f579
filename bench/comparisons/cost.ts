import { API_ROOT } from '../../shared/api/route.ts';
import { MAX_WAIT_SECONDS } from '../../shared/bundles/serve-bundle.ts';
import { MAX_TAIL_REVISIONS } from '../../shared/ledger/fold.ts';
import { FORMAT_VERSION } from '../../shared/platform/ports.ts';
import { type MeteredStack, startMeteredStack } from '../cost/metered-stack.ts';
import { type Activities, connectionMonth, ENGINES, idleMonth, MONTH_SECONDS } from '../cost/month.ts';
import { bill, sum, total, type Usage } from '../cost/prices.ts';
import { assertEqual, type Figure, type Options, repeated } from '../figure.ts';
import { actAsClient } from '../support/bridge.ts';
import { type OktaSource, startOkta } from '../support/okta.ts';
import type { Connected } from '../support/pipwell.ts';

/** A worker is paid for while it waits for the source. */
const SOURCE_LATENCY_MS = 20;
/** The middle of the range in the configuration that Pipwell gives OPA. */
const POLL_SECONDS = 15;

function dollars(what: string, value: number, limit?: number): Figure {
  return { what, value: Math.round(value * 100) / 100, unit: 'USD', limit };
}

function itemized(name: string, usage: Usage, limit?: number): Figure[] {
  const lines = [...bill(usage)].map(([line, value]) => dollars(`${name}: ${line}`, value));
  return [...lines, dollars(`A month, ${name}`, total(usage), limit)];
}

async function measureConnected(
  { pipwell, bridge, meter, measure, queue }: MeteredStack,
  source: OktaSource,
  connection: Connected,
  repeats: number,
): Promise<Omit<Activities, 'idleMinute'>> {
  let user = 0;
  const post = async (change: Promise<object>): Promise<void> => pipwell.postHook(connection, await change);
  const trigger = (mode: string): Promise<unknown> =>
    pipwell.call('POST', `/connections/${connection.id}/trigger-sync?mode=${mode}`);
  const leave = (): Promise<void> => post(source.call('deactivate', user++));

  // Not counted: the first sync, the base that follows it, and the first use of each function.
  await measure(1, () => trigger('full'));
  await measure(1, pipwell.tick);
  await measure(1, leave);
  await source.call('setLatency', SOURCE_LATENCY_MS);
  const measured = {
    leaver: await measure(repeats, leave),
    profileChange: await measure(repeats, () => post(source.call('retitle', user++))),
    membershipChange: await measure(repeats, () => post(source.call('addMember', user++, 1))),
    connectedMinute: await measure(repeats, pipwell.tick),
    incrementalSync: await measure(repeats, () => trigger('incremental')),
    fullSync: await measure(1, () => trigger('full')),
    wholeLoad: await measure(1, async () => {
      const update = await bridge.baseConfig();
      await repeated(ENGINES, async () => meter.add({ bytesOut: await actAsClient(update) }));
    }),
  };

  // With no bridge, the revisions that make a fold due are quick to come by.
  await pipwell.call('DELETE', '/settings/policy-bridge');
  await source.call('setLatency', 0);
  await measure(1, () => repeated(MAX_TAIL_REVISIONS, () => post(source.call('retitle', user++))));
  const fold = await measure(1, () => queue({ format: FORMAT_VERSION, type: 'fold', connectionId: connection.id }));
  assertEqual('The fold wrote a base', Boolean(fold.objectWrites), true);
  return { ...measured, fold, revisionsPerFold: MAX_TAIL_REVISIONS };
}

/** An engine that pulls bundles, while nothing changes. OPA reports its status after each request. */
async function bundleEngines({ pipwell, measure }: MeteredStack, { id }: Connected): Promise<Figure[]> {
  const url = `${pipwell.url}${API_ROOT}/connections/${id}/bundle.tar.gz?part=records`;
  const authorization = `Bearer ${pipwell.adminKey}`;
  const first = await fetch(url, { headers: { authorization } });
  const bundleBytes = (await first.arrayBuffer()).byteLength;

  async function poll(waitSeconds: number): Promise<void> {
    const headers = { authorization, 'if-none-match': first.headers.get('etag') ?? '', prefer: `wait=${waitSeconds}` };
    assertEqual('The answer to a poll', (await fetch(url, { headers })).status, 304);
    await pipwell.call('POST', '/opa/status', { labels: { id: 'opa' }, bundles: { [`pipwell-${id}-records`]: {} } });
  }

  await measure(1, () => poll(0));
  const polling = sum([MONTH_SECONDS / POLL_SECONDS, await measure(10, () => poll(0))]);
  const longPolling = sum([MONTH_SECONDS / MAX_WAIT_SECONDS, await measure(1, () => poll(MAX_WAIT_SECONDS))]);
  // Either kind polls for its metadata bundle as well.
  return [
    dollars('A month, a polling engine', 2 * total(polling)),
    dollars('A month, a long-polling engine', total(polling) + total(longPolling)),
    { what: 'A snapshot bundle', value: bundleBytes, unit: 'bytes' },
  ];
}

/** Meters each kind of work in a real run, and prices a month of it. */
export async function cost({ users, repeats, assemblyDir }: Options): Promise<Figure[]> {
  await using cleanup = new AsyncDisposableStack();
  const source = cleanup.use(await startOkta(users));
  const stack = await startMeteredStack(cleanup, assemblyDir, ENGINES);
  const idleMinute = await stack.measure(repeats, stack.pipwell.tick);
  const connection = await stack.pipwell.connect(source.connection);
  const activities = { idleMinute, ...(await measureConnected(stack, source, connection, repeats)) };

  const idle = idleMonth(stack.pipwell.template, activities);
  const causes = Object.entries(connectionMonth(activities));
  const connected = sum(...causes.map(([, usage]): [number, Usage] => [1, usage]));
  return [
    ...itemized('idle', idle, 5),
    ...itemized('usual size', sum([1, idle], [1, connected]), 15),
    ...itemized('ten times that', sum([1, idle], [10, connected])),
    ...causes.map(([cause, usage]) => dollars(`usual size, for ${cause}`, total(usage))),
    ...(await bundleEngines(stack, connection)),
  ];
}
