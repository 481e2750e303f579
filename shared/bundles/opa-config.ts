import { API_ROOT } from '../api/route.ts';
import { listPublished } from '../connections/store.ts';
import type { JsonObject } from '../json.ts';
import type { Services } from '../platform/ports.ts';
import { BUNDLE_PARTS, bundleName } from './names.ts';
import { MAX_WAIT_SECONDS } from './serve-bundle.ts';

const SERVICE = 'pipwell';
const POLLING = { min_delay_seconds: 10, max_delay_seconds: 20 };
// biome-ignore lint/suspicious/noTemplateCurlyInString: OPA's own syntax for a variable
const CREDENTIALS = { bearer: { token: '${PIPWELL_API_KEY}' } };

export interface OpaOptions {
  longPolling: boolean;
  deltas: boolean;
}

/** A configuration file for OPA. It holds no key: OPA fills that in from its own environment. */
export async function opaConfiguration(services: Services, tenant: string, options: OpaOptions): Promise<JsonObject> {
  const connections = await listPublished(services, tenant);
  const bundles = connections.flatMap(({ id }) =>
    BUNDLE_PARTS.map((part) => {
      const isRecords = part === 'records';
      const resource = `connections/${id}/bundle.tar.gz?part=${part}${isRecords && options.deltas ? '&deltas=true' : ''}`;
      // Freshness can wait a few seconds, and each held request keeps a function running.
      const polling =
        isRecords && options.longPolling ? { ...POLLING, long_polling_timeout_seconds: MAX_WAIT_SECONDS } : POLLING;
      return [bundleName(id, part), { service: SERVICE, resource, polling }];
    }),
  );
  return {
    services: {
      [SERVICE]: {
        url: `${services.settings.publicUrl}${API_ROOT}`,
        response_header_timeout_seconds: 30,
        credentials: CREDENTIALS,
      },
      [`${SERVICE}-status`]: {
        url: `${services.settings.publicUrl}${API_ROOT}/opa`,
        credentials: CREDENTIALS,
      },
    },
    bundles: Object.fromEntries(bundles),
    status: { service: `${SERVICE}-status` },
  };
}
