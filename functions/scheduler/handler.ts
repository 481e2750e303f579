import type { Context, ScheduledEvent } from 'aws-lambda';
import { registerFirstAdminKey } from '../../shared/access/api-keys.ts';
import { reviveDiscovery } from '../../shared/discovery/lifecycle.ts';
import { awsServices } from '../../shared/platform/aws-services.ts';
import { withTraceId } from '../../shared/platform/trace.ts';
import { tick } from '../../shared/sync/scheduler.ts';

const services = awsServices();

export async function handler(_event: ScheduledEvent, context: Context): Promise<void> {
  const duties = [tick, registerFirstAdminKey, reviveDiscovery];
  // One duty's failure must not cut the others short.
  const results = await withTraceId(context.awsRequestId, () =>
    Promise.allSettled(duties.map((duty) => duty(services))),
  );
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}
