import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe } from 'vitest';
import { memoryServices } from '../support/memory-services.ts';
import { adaptersOn, describePlatformContract } from '../support/platform-contract.ts';

describe('the AWS adapters on the local stand-ins', () => {
  let subject;
  beforeAll(async () => {
    subject = await adaptersOn();
  });
  afterAll(() => subject.stop());
  describePlatformContract(() => subject);
});

describe('the in-memory services of the unit tests', () => {
  const services = memoryServices();
  describePlatformContract(() => ({
    services,
    receive: (queue) =>
      services.queues.messages
        .filter((entry) => entry.queue === queue && entry.dueAt <= services.clock.now())
        .map(({ message }) => message),
    emitted: () => services.events.emitted,
    download(url) {
      const { body, headers } = services.blobs.objects.get(url.replace('memory:', ''));
      return { type: headers.contentType, text: gunzipSync(body).toString() };
    },
  }));
});
