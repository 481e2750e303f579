import { mkdir } from 'node:fs/promises';
import { SQSClient } from '@aws-sdk/client-sqs';
import { type AwsCall, type AwsEndpoint, startAwsEndpoint } from './aws/endpoint.ts';
import type { PutEventsInput } from './aws/event-bridge.ts';
import { forwardedTo, openStandIns } from './aws/stand-ins.ts';
import { startGateway } from './gateway/gateway.ts';
import { type FunctionOptions, Functions } from './lambda/functions.ts';
import type { LocalFunction } from './lambda/local-function.ts';
import { type EventSourceMapping, pollQueue } from './lambda/queue-poller.ts';
import { scheduledRule } from './lambda/rule.ts';
import { provision, settleAdminKey } from './provision.ts';
import { synthesize } from './synthesize.ts';
import { Template } from './template.ts';

/** Signs the calls that AWS itself would make: creating resources and polling queues. */
const PLATFORM = 'platform';
const KEPT_EVENTS = 1000;

export interface LocalStackOptions extends FunctionOptions {
  dataDir: string;
  /** Default: a free one. */
  port?: number;
  /** Default: the one in the data folder, made at the first start. */
  adminKey?: string;
  /** The cloud assembly to run. Default: this package's own app. */
  assemblyDir?: string;
  /** The path of a module that exports `customConnectors`, for the default assembly. */
  connectors?: string;
  /** The origin of an emulator, such as moto, to use in place of the stand-ins. */
  emulatorUrl?: string;
  /** With `false`, the rule fires once at the start and then only through `tick`. */
  ticks?: boolean;
  /** Each AWS call that a function has made. */
  onAwsCall?(call: AwsCall): void;
  /** Who takes a queue's messages in the place of its function. A benchmark runs a worker in a process of its own. */
  consumerFor?(local: LocalFunction): Pick<LocalFunction, 'invoke'> | undefined;
  /** Runs when the API works, but before the first tick and before `/healthz` answers 200. */
  prepare?(stack: LocalStack): Promise<void>;
}

interface EmittedEvent {
  type: string;
  detail: Record<string, unknown>;
}

export interface LocalStack {
  url: string;
  adminKey: string;
  /** The newest events sent to EventBridge, oldest first. */
  events: EmittedEvent[];
  template: Template;
  aws: AwsEndpoint;
  /** Fires the scheduled rule and waits for the scheduler. */
  tick(): Promise<void>;
  stop(): Promise<void>;
}

type Cleanup = () => unknown;

/** Runs the synthesized template on this machine: its routes, functions, queues, rule, tables and bucket. */
export async function startLocalStack(options: LocalStackOptions): Promise<LocalStack> {
  const cleanups: Cleanup[] = [];
  async function stop(): Promise<void> {
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
  }
  try {
    return await start(options, cleanups, stop);
  } catch (error) {
    await stop();
    throw error;
  }
}

async function start(options: LocalStackOptions, cleanups: Cleanup[], stop: () => Promise<void>): Promise<LocalStack> {
  const gateway = await startGateway(options.port ?? 0);
  cleanups.push(gateway.close);

  await mkdir(options.dataDir, { recursive: true, mode: 0o700 });
  const events: EmittedEvent[] = [];
  const standIns = options.emulatorUrl ? forwardedTo(options.emulatorUrl) : await openStandIns(options.dataDir);
  const aws = await startAwsEndpoint(standIns, (call) => {
    if (call.operation === 'PutEvents') keepEvents(events, call);
    if (call.caller !== PLATFORM) options.onAwsCall?.(call);
  });
  cleanups.push(aws.close);

  const assemblyDir = options.assemblyDir ?? (await synthesize(options.connectors));
  const template = new Template(assemblyDir);
  const platform = aws.configurationFor(PLATFORM);
  await provision(template, platform, gateway.url);
  const adminKey = await settleAdminKey(template, platform, options.adminKey);

  const functions = new Functions(template, assemblyDir, aws, options);
  const polling = new AbortController();
  const sqs = new SQSClient(platform);
  const pollers = Promise.allSettled(
    template.propertiesOf<EventSourceMapping>('AWS::Lambda::EventSourceMapping').map((mapping) => {
      const local = functions.find(mapping.FunctionName);
      return pollQueue(sqs, mapping, options.consumerFor?.(local) ?? local, polling.signal);
    }),
  );
  cleanups.push(async () => {
    polling.abort();
    await Promise.all([pollers, ...functions.all.map((each) => each.stop())]);
  });

  const rule = scheduledRule(template, functions);
  if (options.ticks !== false) {
    const timer = setInterval(() => rule.fire().catch(() => undefined), rule.periodMs);
    cleanups.push(() => clearInterval(timer));
  }
  if (options.warm) await Promise.all(functions.all.map((each) => each.warm()));
  gateway.route(integrationsOf(template, functions));

  const stack = { url: gateway.url, adminKey, events, template, aws, tick: rule.fire, stop };
  await options.prepare?.(stack);
  // The first tick registers the admin key and takes up the work that the last stop broke off.
  await rule.fire();
  gateway.reportReady();
  return stack;
}

function integrationsOf(template: Template, functions: Functions): Map<string, LocalFunction> {
  const routes = template.propertiesOf<{ RouteKey: string; Target: string }>('AWS::ApiGatewayV2::Route');
  return new Map(
    routes.map(({ RouteKey, Target }) => {
      const { IntegrationUri } = template.properties<{ IntegrationUri: string }>(Target.replace('integrations/', ''));
      return [RouteKey, functions.find(IntegrationUri)];
    }),
  );
}

function keepEvents(events: EmittedEvent[], call: AwsCall): void {
  for (const entry of call.input.Entries as PutEventsInput['Entries']) {
    if (events.push({ type: entry.DetailType, detail: JSON.parse(entry.Detail) }) > KEPT_EVENTS) events.shift();
  }
}
