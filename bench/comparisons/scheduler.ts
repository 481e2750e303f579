import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { MINUTE } from '../../shared/time.ts';
import { assertEqual, type Figure, type Options, timed, withCommas } from '../figure.ts';
import { startOkta } from '../support/okta.ts';
import { startPipwell, until } from '../support/pipwell.ts';

const CONNECTIONS = 1000;
const EACH_MINUTE = { sync_enabled: true, sync_frequency: '* * * * *' };

/** Many small connections that are all due at one tick. The first in line has a source that never answers. */
export async function scheduler({ assemblyDir }: Options): Promise<Figure[]> {
  const counts = { queued: 0, succeeded: 0 };
  await using source = await startOkta(10);
  await using cleanup = new AsyncDisposableStack();
  const silent = cleanup.adopt(await startDoubleServer(() => new Promise(() => {})), (server) => server.close());
  await using pipwell = await startPipwell({
    assemblyDir,
    onAwsCall({ caller, input }) {
      if (caller === 'scheduler' && String(input.MessageBody).includes('"type":"run"')) counts.queued++;
    },
    onLog(_name, line) {
      if (line.includes('The run ended') && line.includes('"status":"success"')) counts.succeeded++;
    },
  });
  await pipwell.connect({ ...source.connection, configuration: { domain: silent.url }, ...EACH_MINUTE });
  const others = Array.from({ length: CONNECTIONS - 1 }, () => ({ ...source.connection, ...EACH_MINUTE }));
  await pMap(others, (fields, index) => pipwell.connect({ ...fields, namespace: `org${index}` }), { concurrency: 4 });
  await sleep(MINUTE - (Date.now() % MINUTE));

  const start = performance.now();
  const tickMs = Math.round(await timed(pipwell.tick));
  await until('the other syncs', async () => counts.succeeded === others.length);
  const syncedMs = Math.round(performance.now() - start);
  assertEqual('Runs queued', counts.queued, CONNECTIONS);
  return [
    { what: `${withCommas(CONNECTIONS)} due connections queued`, value: tickMs, unit: 'ms', limit: MINUTE },
    { what: 'All but the silent one synced', value: syncedMs, unit: 'ms' },
  ];
}
