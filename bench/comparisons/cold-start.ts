import { mkdtempDisposable } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLING } from '../../lib/bundling.ts';
import { oktaUserId } from '../../local/doubles/okta/shapes.ts';
import type { FunctionSettings } from '../../local/lambda/instance.ts';
import { assertEqual, type Figure, medianOf, type Options, repeated } from '../figure.ts';
import { startBridge } from '../support/bridge.ts';
import { settingsOf, startIsolated } from '../support/isolated-function.ts';
import { startOkta } from '../support/okta.ts';
import { startPipwell } from '../support/pipwell.ts';
import { requestEvent } from '../support/request-event.ts';

/** A start is short and varies a lot. */
const STARTS_PER_REPEAT = 5;

interface Start {
  loaded: number;
  /** With the first request, which loads the clients that it needs. */
  answered: number;
}

async function start(settings: FunctionSettings, event: object): Promise<Start> {
  await using instance = startIsolated(settings);
  const loaded = await instance.call('load', settings.file);
  const { result, milliseconds } = await instance.call('invoke', event, settings.timeoutSeconds);
  assertEqual('The first answer', (result as { statusCode: number }).statusCode, 200);
  return { loaded, answered: loaded + milliseconds };
}

export async function coldStart({ repeats, assemblyDir }: Options): Promise<Figure[]> {
  await using folder = await mkdtempDisposable(join(tmpdir(), 'pipwell-bench-'));
  const entryPoints = { least: join(import.meta.dirname, '..', 'processes', 'least-function.ts') };
  await build({ ...BUNDLING, entryPoints, outdir: folder.path });

  await using source = await startOkta(1000);
  await using pipwell = await startPipwell({ assemblyDir });
  const connection = await pipwell.connect(source.connection);
  await pipwell.sync(connection);
  await using bridge = await startBridge(pipwell);
  const { id, webhook_secret } = connection;
  const hook = requestEvent(
    'POST',
    '/webhooks/{provider}/{connection_id}',
    { provider: 'okta', connection_id: id },
    { authorization: webhook_secret },
    { body: await source.call('retitle', 0) },
  );
  const authorization = (await bridge.baseConfig()).entries[0]?.config?.headers.Authorization ?? '';
  const query = `collection=users&id=${oktaUserId(1)}`;
  const read = requestEvent('GET', '/connections/{id}/feed', { id }, { authorization }, { query });

  const webhook = settingsOf(pipwell, assemblyDir, 'webhook');
  const turns = await repeated(repeats * STARTS_PER_REPEAT, async () => ({
    least: await start({ ...webhook, file: join(folder.path, 'least.mjs') }, read),
    webhook: await start(webhook, hook),
    engine: await start(settingsOf(pipwell, assemblyDir, 'engine'), read),
  }));

  function compared(name: 'webhook' | 'engine', what: string, field: keyof Start): Figure {
    const times = (which: typeof name | 'least'): number[] => turns.map((turn) => turn[which][field]);
    return { ...medianOf(what, times(name)), unit: 'ms', beside: medianOf('least bundle', times('least')) };
  }

  return (['webhook', 'engine'] as const).flatMap((name) => [
    { ...compared(name, `Cold start, ${name}`, 'loaded'), limit: 1.5 },
    compared(name, `Cold start and first answer, ${name}`, 'answered'),
  ]);
}
