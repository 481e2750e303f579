import { setTimeout as sleep } from 'node:timers/promises';
import { PurgeQueueCommand, SendMessageCommand, type SendMessageCommandInput, SQSClient } from '@aws-sdk/client-sqs';
import type { LocalFunction } from '../../local/lambda/local-function.ts';
import { SECOND } from '../../shared/time.ts';
import { repeated } from '../figure.ts';
import { actAsClient, type Bridge, startBridge } from '../support/bridge.ts';
import { type Pipwell, startPipwell } from '../support/pipwell.ts';
import { Meter, usageOfCall, usageOfInvocation } from './meter.ts';
import { sum, type Usage } from './prices.ts';

/** A stack with no worker running and no call for this long has nothing left to do. */
const QUIET_MS = 150;

export interface MeteredStack {
  pipwell: Pipwell;
  bridge: Bridge;
  /** For what the stack cannot see: the bytes that reach an engine. */
  meter: Meter;
  /** Queues a message for the sync worker. */
  queue(message: object): Promise<unknown>;
  /** The average usage of some work with all that follows from it, the engines' fetches and reports included. */
  measure(times: number, work: () => Promise<unknown>): Promise<Usage>;
}

export async function startMeteredStack(
  cleanup: AsyncDisposableStack,
  assemblyDir: string,
  engines: number,
): Promise<MeteredStack> {
  const meter = new Meter();
  const delayed: SendMessageCommandInput[] = [];
  const activity = { calls: 0, workers: 0 };
  let syncQueueUrl: string | undefined;

  function watched(local: LocalFunction): Pick<LocalFunction, 'invoke'> {
    return {
      invoke<Result>(event: unknown): Promise<Result> {
        activity.workers++;
        return local.invoke<Result>(event).finally(() => activity.workers--);
      },
    };
  }

  const pipwell = await startPipwell({
    assemblyDir,
    warm: true,
    consumerFor: watched,
    onAwsCall(call) {
      activity.calls++;
      meter.add(usageOfCall(call));
      if (call.input.DelaySeconds) delayed.push(call.input as unknown as SendMessageCommandInput);
      if (String(call.input.MessageBody).includes('"type":"run"')) syncQueueUrl = String(call.input.QueueUrl);
    },
    onInvocation: (invocation) => meter.add(usageOfInvocation(invocation)),
    onLog: (_name, line) => meter.add({ logBytes: line.length }),
  });
  cleanup.use(pipwell);
  const bridge = cleanup.use(await startBridge(pipwell));
  const sqs = new SQSClient({ ...pipwell.aws.configurationFor('platform'), useQueueUrlAsEndpoint: false });

  /** Runs a delayed message now, one at a time as it would run, so that a minute's wait takes none. */
  async function hurry(): Promise<void> {
    const message = delayed.shift();
    if (!message) return;
    await sqs.send(new PurgeQueueCommand({ QueueUrl: message.QueueUrl }));
    // Hurried, a large group would find that its turn has not come, and go uncounted.
    if (message.MessageBody?.includes('"type":"announce"')) await sleep((message.DelaySeconds ?? 0) * SECOND);
    await sqs.send(new SendMessageCommand({ ...message, DelaySeconds: 0 }));
  }

  async function settle(): Promise<void> {
    for (;;) {
      const { calls } = activity;
      await sleep(QUIET_MS);
      if (activity.workers > 0 || activity.calls > calls) continue;
      const updates = bridge.takeUpdates();
      if (updates.length + delayed.length === 0) return;
      // In turn, so that no engine's wait for another counts as function time.
      for (const update of updates) {
        await repeated(engines, async () => meter.add({ bytesOut: await actAsClient(update) }));
      }
      await hurry();
    }
  }

  return {
    pipwell,
    bridge,
    meter,
    queue: (message) =>
      sqs.send(new SendMessageCommand({ QueueUrl: syncQueueUrl, MessageBody: JSON.stringify(message) })),
    async measure(times, work) {
      meter.take();
      await repeated(times, () => work().then(settle));
      return sum([1 / times, meter.take()]);
    },
  };
}
