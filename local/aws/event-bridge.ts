import { randomUUID } from 'node:crypto';
import { appendFile } from 'node:fs/promises';
import { jsonService, type StandIn } from './stand-in.ts';

export interface PutEventsInput {
  Entries: { Source: string; DetailType: string; Detail: string }[];
}

/** Appends each event to a file, as a line of JSON in the shape that a rule's target would get. */
export function eventBridgeStandIn(file: string): StandIn {
  return jsonService({
    async PutEvents({ Entries }: PutEventsInput) {
      const events = Entries.map((entry) => ({
        id: randomUUID(),
        time: new Date().toISOString(),
        source: entry.Source,
        'detail-type': entry.DetailType,
        detail: JSON.parse(entry.Detail),
      }));
      await appendFile(file, events.map((event) => `${JSON.stringify(event)}\n`).join(''));
      return { FailedEntryCount: 0, Entries: events.map(({ id }) => ({ EventId: id })) };
    },
  });
}
