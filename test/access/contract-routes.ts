/**
 * The routes that callers rely on, with the scope that each needs. `C` is a connection's path. Written by hand, so
 * that renaming a route or changing its scope fails a test.
 */
const BY_ACCESS = {
  public: ['GET //healthz', 'GET /openapi.json', 'GET //console', 'GET //console/{asset}'],
  own: [
    'GET C/feed',
    'POST C/policy-bridge-callback',
    'GET /policy-bridge/config',
    'POST /webhooks/{provider}/{connection_id}',
    'GET /webhooks/{provider}/{connection_id}',
    'GET //pip/oauth/callback/{provider}',
  ],
  data: [
    'GET C/bundle.tar.gz',
    'GET /opa/config',
    'POST /opa/status',
    'POST /opa/status/{partition}',
    'GET C/records/{collection}/{record_id}',
    'GET C/record',
  ],
  read: [
    'GET /connections',
    'GET C',
    'GET C/health',
    'GET /integration-templates',
    'GET /integration-templates/{id}',
    'GET C/sync-status',
    'GET /sync/jobs',
    'GET /sync/scheduler-stats',
    'GET C/sync-runs',
    'GET C/sync-runs/{run_id}',
    'GET C/data-snapshot',
    'GET C/policy-bridge-status',
    'GET C/policy-bridge-config',
    'GET C/webhook-events',
    'GET C/mappings',
    'GET C/records/{collection}/{record_id}/history',
    'GET C/record-history',
    'GET C/schema',
    'GET C/watched-tables',
    'POST /search-metadata',
    'POST /search_metadata',
    'GET C/metadata',
    'GET C/classification-jobs',
  ],
  write: [
    'POST /connections',
    'PUT C',
    'POST /connections/test',
    'POST C/schedule-sync',
    'DELETE C/unschedule-sync',
    'POST C/trigger-sync',
    'POST C/sync-runs/{run_id}/approve',
    'POST C/sync-runs/{run_id}/reject',
    'POST C/publish-to-policy-bridge',
    'POST C/webhook-events/{event_id}/replay',
    'GET /oauth/authorize/{provider}',
    'POST /oauth/callback/{provider}',
    'POST /oauth/refresh/{connection_id}',
    'PUT C/mappings',
    'POST C/mappings/preview',
    'POST C/discover',
    'PUT C/watched-tables',
    'DELETE C',
  ],
  admin: [
    'GET /settings/policy-bridge',
    'PUT /settings/policy-bridge',
    'GET /settings/smart-cc',
    'PUT /settings/smart-cc',
    'POST /api-keys',
    'GET /api-keys',
    'DELETE /api-keys/{key_id}',
    'GET /audit-log',
  ],
};

export const CONTRACT = new Map(
  Object.entries(BY_ACCESS).flatMap(([access, names]) => names.map((name) => [name, access])),
);

/** A route's name as the list above spells it. */
export function nameOf({ method, path }) {
  const short = path.startsWith('/api/pip/') ? path.slice('/api/pip'.length) : `/${path}`;
  return `${method.toUpperCase()} ${short.replace('/connections/{id}', 'C')}`;
}
