import type { Services } from '../platform/ports.ts';

/** Notes that `followerId` keys its records by this connection's users. A note that outlives that is harmless. */
export async function addFollower(services: Services, connectionId: number, followerId: number): Promise<void> {
  await services.table.put({ partition: `join#${connectionId}`, sort: `follower-${followerId}` }, followerId);
}

export async function listFollowers(services: Services, connectionId: number): Promise<number[]> {
  const items = await services.table.query<number>(`join#${connectionId}`, { after: 'follower-', before: 'follower.' });
  return items.map((item) => item.value);
}
