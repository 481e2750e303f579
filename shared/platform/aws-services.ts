import { setTimeout as sleep } from 'node:timers/promises';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { dynamoTable } from './dynamo-table.ts';
import { readSettings, requiredVariable } from './environment.ts';
import { powertoolsLog } from './log.ts';
import { ENVIRONMENT } from './names.ts';
import type { Services } from './ports.ts';

/** An adapter that is imported at its first call, so that a function pays at start-up for none it leaves unused. */
function onFirstUse<Port extends object>(load: () => Promise<Port>): Port {
  let loading: Promise<Port> | undefined;
  return new Proxy({} as Port, {
    get(_target, method) {
      return async (...parameters: unknown[]) => {
        loading ??= load();
        const port = await loading;
        return Reflect.apply(Reflect.get(port, method) as () => unknown, port, parameters);
      };
    },
  });
}

export function awsServices(): Services {
  const dynamo = new DynamoDBClient({ maxAttempts: 5 });
  const log = powertoolsLog();
  return {
    table: dynamoTable(dynamo, () => requiredVariable(ENVIRONMENT.table)),
    auditTable: dynamoTable(dynamo, () => requiredVariable(ENVIRONMENT.auditTable)),
    blobs: onFirstUse(async () => (await import('./s3-blobs.ts')).s3Blobs()),
    secrets: onFirstUse(async () => (await import('./secrets-manager.ts')).secretsManager()),
    queues: onFirstUse(async () => (await import('./sqs-queues.ts')).sqsQueues()),
    events: onFirstUse(async () => (await import('./event-bridge.ts')).eventBridge(log)),
    clock: { now: Date.now, sleep: (milliseconds) => sleep(milliseconds) },
    log,
    settings: readSettings(),
  };
}
