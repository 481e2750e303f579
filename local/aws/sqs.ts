import { buildApp } from 'fauxqs';
import type { StandIn } from './stand-in.ts';

/** Messages live in memory. What they ask for is also in the table, so the scheduler queues it again after a restart. */
export async function sqsStandIn(): Promise<StandIn> {
  const app = buildApp({ logger: false });
  await app.ready();
  return {
    async serve({ target, headers, body }, response) {
      const reply = await app.inject({ method: 'POST', url: target, headers, body });
      response.writeHead(reply.statusCode, reply.headers).end(reply.rawPayload);
    },
    close: () => app.close(),
  };
}
