import { once } from 'node:events';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { dynamoDbStandIn } from './dynamodb.ts';
import { eventBridgeStandIn } from './event-bridge.ts';
import { s3StandIn } from './s3.ts';
import { secretsManagerStandIn } from './secrets-manager.ts';
import { sqsStandIn } from './sqs.ts';
import type { StandIn, StandIns } from './stand-in.ts';

export async function openStandIns(dataDir: string): Promise<StandIns> {
  return {
    // First, because it holds the lock on the folder.
    dynamodb: await dynamoDbStandIn(join(dataDir, 'dynamodb')),
    s3: await s3StandIn(join(dataDir, 's3')),
    secretsmanager: await secretsManagerStandIn(join(dataDir, 'secrets')),
    events: eventBridgeStandIn(join(dataDir, 'events.jsonl')),
    sqs: await sqsStandIn(),
  };
}

/** Passes every call on to an emulator of all the services, such as moto. */
export function forwardedTo(origin: string): StandIns {
  const standIn: StandIn = {
    async serve({ method, target, headers: { expect: _expect, ...headers }, body }, response) {
      const forwarded = httpRequest(origin, { method, path: target, headers, agent: false }).end(body);
      response.on('close', () => forwarded.destroy());
      const [reply] = (await once(forwarded, 'response')) as [IncomingMessage];
      await pipeline(reply, response.writeHead(reply.statusCode ?? 502, reply.headers));
    },
  };
  return { dynamodb: standIn, s3: standIn, secretsmanager: standIn, events: standIn, sqs: standIn };
}
