import { authenticate, unauthorized } from '../access/authenticate.ts';
import { assertScope, TENANT_PATTERN } from '../access/caller.ts';
import { sameSecret } from '../access/secret-text.ts';
import type { Request } from '../api/route.ts';
import type { Connection } from '../connections/connection.ts';
import type { Services } from '../platform/ports.ts';
import { verifyClientToken } from './bridge-client.ts';
import { configSecret, isBridge, readBridgeSetting } from './bridge-setting.ts';
import { type BridgeEntry, baseEntry } from './entries.ts';

/** OPAL's data source config: what a client loads whenever it connects. */
export async function baseConfig(
  services: Services,
  tenant: string,
  connections: Connection[],
): Promise<{ entries: BridgeEntry[] }> {
  const setting = await readBridgeSetting(services, tenant);
  return { entries: await Promise.all(connections.map((connection) => baseEntry(services, connection, setting))) };
}

/** OPAL sends no header of ours, so it proves itself with the URL's secret. Anyone else uses an API key. */
export async function authenticateConfigReader(
  services: Services,
  request: Request,
  onTenant: (tenant: string) => void,
): Promise<string> {
  const { tenant = '', secret, token } = request.query;
  if (secret === undefined) {
    const caller = await authenticate(services, request);
    onTenant(caller.tenant);
    assertScope(caller, 'read');
    return caller.tenant;
  }
  const setting = TENANT_PATTERN.test(tenant) ? await readBridgeSetting(services, tenant) : undefined;
  if (!setting || !sameSecret(secret, await configSecret(services, tenant, setting))) {
    throw unauthorized('The secret in the URL is wrong or was rotated. Give OPAL the current external_source_url.');
  }
  onTenant(tenant);
  if (isBridge(setting)) await verifyClientToken(services, setting, token);
  return tenant;
}
