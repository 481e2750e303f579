import { onTestFinished } from 'vitest';
import { MINUTE } from '../../shared/time.ts';
import { startBridgeDouble } from './bridge-double.ts';
import { oktaWorld } from './okta-world.ts';

/** A synced Okta world whose engine has all the data, with no repeat left to come. */
export async function bridgedWorld(options = {}) {
  const world = await oktaWorld(options);
  const bridge = await startBridgeDouble(world.api);
  onTestFinished(() => bridge.close());
  await world.sync();
  await world.api.drain({ advance: 2 * MINUTE });
  await bridge.deliver();
  const status = async () => (await world.call('GET', '/policy-bridge-status')).body;
  return { ...world, bridge, status, held: () => bridge.held(world.connection) };
}

export const paths = (updates) =>
  updates.flatMap(({ entries }) =>
    entries.map((entry) => `${entry.save_method} ${entry.dst_path.replace('/policy_data/okta/identity', '')}`),
  );
