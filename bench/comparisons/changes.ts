import { assertEqual, type Figure, type Options, repeated } from '../figure.ts';
import { actAsClient, startBridge } from '../support/bridge.ts';
import { groupCount, startOkta } from '../support/okta.ts';
import { isWriteOf, startPipwell } from '../support/pipwell.ts';
import { readWith } from '../support/readers.ts';

const CHANGED_USERS = 100;
const CHANGED_GROUPS = 10;

/** Counts, which are the same in every run: a full sync that finds no change, then a scheduled one that finds some. */
export async function changes({ users, assemblyDir }: Options): Promise<Figure[]> {
  const writes = { revisions: 0, objects: 0 };
  await using source = await startOkta(users);
  await using pipwell = await startPipwell({
    assemblyDir,
    onAwsCall(call) {
      if (isWriteOf('revision', call)) writes.revisions++;
      if (call.operation === 'PutObject') writes.objects++;
    },
  });
  const connection = await pipwell.connect(source.connection);
  await pipwell.sync(connection);
  await using bridge = await startBridge(pipwell);
  await pipwell.call('POST', `/connections/${connection.id}/publish-to-policy-bridge`);

  async function syncUnchanged(mode: string): Promise<Figure[]> {
    bridge.takeUpdates();
    Object.assign(writes, { revisions: 0, objects: 0 });
    await pipwell.sync(connection, mode);
    let bytes = 0;
    for (const update of bridge.takeUpdates()) bytes += await actAsClient(update);
    return [
      { what: `No change, ${mode} sync: revisions written`, value: writes.revisions, unit: 'times', limit: 0 },
      { what: `No change, ${mode} sync: objects staged`, value: writes.objects, unit: 'times' },
      { what: `No change, ${mode} sync: sent to an engine`, value: bytes, unit: 'bytes', limit: 2048 },
    ];
  }

  const unchanged = [...(await syncUnchanged('incremental')), ...(await syncUnchanged('full'))];
  await repeated(CHANGED_USERS, (user) => source.call('retitle', user));
  await repeated(CHANGED_GROUPS, (turn) => source.call('addMember', turn, turn + 1));
  await source.call('takeRequestCount');
  assertEqual('Users changed', (await pipwell.sync(connection, 'incremental')).changed, CHANGED_USERS);
  const value = await source.call('takeRequestCount');
  await readWith(users + groupCount(users), 'roadie', source.url, source.token);
  const beside = { what: "Roadie's provider", value: await source.call('takeRequestCount') };
  return [{ what: 'Requests after a few changes', value, unit: 'requests', beside, limit: 0.02 }, ...unchanged];
}
