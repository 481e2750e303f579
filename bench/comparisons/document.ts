import { gunzipSync } from 'node:zlib';
import { oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { assertEqual, type Figure, medianOf, type Options, repeated } from '../figure.ts';
import { download, startBridge } from '../support/bridge.ts';
import { settingsOf, startIsolated } from '../support/isolated-function.ts';
import { startOkta } from '../support/okta.ts';
import { isWriteOf, startPipwell, until } from '../support/pipwell.ts';
import { requestEvent } from '../support/request-event.ts';

const ENGINES = 100;

/** The whole document just after a webhook, when no stored copy is current. */
export async function wholeDocument({ users, repeats, assemblyDir }: Options): Promise<Figure[]> {
  const counts = { commits: 0, builds: 0 };
  const upkeep = { isDone: false, foldsUnderWay: 0 };
  await using source = await startOkta(users);
  await using pipwell = await startPipwell({
    assemblyDir,
    onAwsCall(call) {
      if (isWriteOf('revision', call)) counts.commits++;
      if (call.caller === 'engine' && call.operation === 'PutObject') counts.builds++;
      if (String(call.input.MessageBody).includes('"type":"fold"')) upkeep.foldsUnderWay++;
      if (isWriteOf('base', call)) upkeep.foldsUnderWay--;
    },
    onInvocation({ functionName }) {
      if (functionName === 'event-worker') upkeep.isDone = true;
    },
  });
  const connection = await pipwell.connect(source.connection);
  await pipwell.sync(connection);
  // A large directory has a base from the minute after its first sync on.
  await pipwell.tick();
  await until('the base', async () => upkeep.isDone && upkeep.foldsUnderWay === 0);
  await using bridge = await startBridge(pipwell);
  const [{ url = '', config } = {}] = (await bridge.baseConfig()).entries;
  let leavers = 0;

  async function afterWebhook(load: () => Promise<Buffer>): Promise<number> {
    const { commits } = counts;
    const leaver = leavers++;
    await pipwell.postHook(connection, await source.call('deactivate', leaver));
    await until('the commit', async () => counts.commits > commits, 5);
    const start = performance.now();
    const text = gunzipSync(await load()).toString();
    const milliseconds = performance.now() - start;
    const document = JSON.parse(text);
    assertEqual('Users in the document', Object.keys(document.users).length, users - leavers);
    assertEqual('The leaver', document.users[oktaUserId(leaver)], undefined);
    return milliseconds;
  }

  async function fromNewInstance(): Promise<Buffer> {
    const settings = settingsOf(pipwell, assemblyDir, 'engine');
    await using engine = startIsolated(settings);
    await engine.call('load', settings.file);
    const headers = { authorization: config?.headers.Authorization ?? '', 'accept-encoding': 'gzip' };
    const event = requestEvent('GET', '/connections/{id}/feed', { id: connection.id }, headers);
    const { result } = await engine.call('invoke', event, settings.timeoutSeconds);
    return await download((result as { headers: { location: string } }).headers.location);
  }

  const fromGateway = (): Promise<Buffer> => download(url, config?.headers);
  const cold = await repeated(repeats, () => afterWebhook(fromNewInstance));
  await fromGateway();
  const warm = await repeated(repeats, () => afterWebhook(fromGateway));
  counts.builds = 0;
  await afterWebhook(() => Promise.all(Array.from({ length: ENGINES }, fromGateway)).then(fromGateway));
  return [
    { ...medianOf('Whole document, new instance', cold), unit: 'ms', limit: 2500 },
    { ...medianOf('Whole document, warm instance', warm), unit: 'ms', limit: 2500 },
    { what: `Builds for ${ENGINES} engines`, value: counts.builds, unit: 'times', limit: 1 },
  ];
}
