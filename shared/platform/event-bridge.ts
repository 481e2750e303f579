import { EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import { requiredVariable } from './environment.ts';
import { ENVIRONMENT, EVENT_SOURCE } from './names.ts';
import type { Events, Log } from './ports.ts';

export function eventBridge(log: Log, client: EventBridgeClient = new EventBridgeClient()): Events {
  return {
    async emit(type, detail) {
      try {
        const entry = {
          EventBusName: requiredVariable(ENVIRONMENT.eventBus),
          Source: EVENT_SOURCE,
          DetailType: type,
          Detail: JSON.stringify(detail),
        };
        const reply = await client.send(new PutEventsCommand({ Entries: [entry] }));
        if (reply.FailedEntryCount) throw new Error(reply.Entries?.[0]?.ErrorMessage);
      } catch (error) {
        log.error('The event could not be sent', { type, detail, error });
      }
    },
  };
}
