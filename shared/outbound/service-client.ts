import type { Services } from '../platform/ports.ts';
import type { HttpClient } from './contract.ts';
import { createHttpClient } from './http-client.ts';

/** The HTTP client under this deployment's egress policy. */
export function outboundClient({ settings, clock }: Pick<Services, 'settings' | 'clock'>): HttpClient {
  return createHttpClient({ policy: settings.egress, now: () => clock.now(), sleep: (time) => clock.sleep(time) });
}
