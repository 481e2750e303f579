import { assertEqual, type Figure, medianOf, type Options, repeated, timed } from '../figure.ts';
import { download, startBridge } from '../support/bridge.ts';
import { startOkta } from '../support/okta.ts';
import { startPipwell, until } from '../support/pipwell.ts';

const WEBHOOKS = 200;
/** Okta gives up on a hook after this. */
const ANSWER_LIMIT_MS = 3000;

/** Many deactivations at once, each in a webhook of its own. */
export async function burst({ users, repeats, assemblyDir }: Options): Promise<Figure[]> {
  await using source = await startOkta(users);
  await using pipwell = await startPipwell({ assemblyDir, warm: true });
  const connection = await pipwell.connect(source.connection);
  await pipwell.sync(connection);
  await using bridge = await startBridge(pipwell);
  const [{ url, config } = {}] = (await bridge.baseConfig()).entries;
  let leavers = 0;

  async function publishedUsers(): Promise<number> {
    return JSON.parse(String(await download(`${url}?part=metadata`, config?.headers))).user_count;
  }

  const turns = await repeated(repeats, async () => {
    const bodies = await repeated(WEBHOOKS, () => source.call('deactivate', leavers++));
    const start = performance.now();
    const answered = await timed(() => Promise.all(bodies.map((body) => pipwell.postHook(connection, body))));
    await until('every deactivation', async () => (await publishedUsers()) <= users - leavers);
    const applied = performance.now() - start;
    assertEqual('Users left', await publishedUsers(), users - leavers);
    return { answered, applied };
  });
  const times = (field: 'answered' | 'applied'): number[] => turns.map((turn) => turn[field]);
  return [
    { ...medianOf(`${WEBHOOKS} webhooks at once, last answer`, times('answered')), unit: 'ms', limit: ANSWER_LIMIT_MS },
    { ...medianOf(`${WEBHOOKS} webhooks at once, last one published`, times('applied')), unit: 'ms' },
  ];
}
