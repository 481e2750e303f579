import { notFound, Problem } from '../api/problem.ts';
import { recordAudit } from '../audit/audit-log.ts';
import type { Key, Services } from '../platform/ports.ts';
import { type Caller, DEFAULT_TENANT, type Scope } from './caller.ts';
import { randomSecret, sameSecret, sha256 } from './secret-text.ts';

export interface ApiKey {
  id: string;
  tenant: string;
  name: string;
  scopes: Scope[];
  hash: string;
  createdAt: number;
  expiresAt?: number;
  /** Only the first admin key is kept once revoked, or it would be registered again from its secret. */
  revoked?: boolean;
}

const FIRST_ADMIN_KEY_ID = 'first-admin';

function itemKey(id: string): Key {
  return { partition: 'key#all', sort: id };
}

function idOf(hash: string): string {
  return hash.slice(0, 16);
}

async function readKey(services: Services, id: string): Promise<ApiKey | undefined> {
  return (await services.table.get<ApiKey>(itemKey(id)))?.value;
}

function mayManage(caller: Caller, tenant: string): boolean {
  return caller.tenant === tenant || caller.tenant === DEFAULT_TENANT;
}

function assertMayManage(caller: Caller, tenant: string): void {
  if (!mayManage(caller, tenant)) {
    throw new Problem(
      403,
      'foreign_tenant',
      `Only an admin of the tenant "${DEFAULT_TENANT}" may name another tenant.`,
    );
  }
}

export async function createApiKey(
  services: Services,
  caller: Caller,
  fields: Pick<ApiKey, 'tenant' | 'name' | 'scopes' | 'expiresAt'>,
): Promise<{ apiKey: ApiKey; secret: string }> {
  assertMayManage(caller, fields.tenant);
  const secret = `pw_${randomSecret()}`;
  const hash = sha256(secret);
  const apiKey = { ...fields, id: idOf(hash), hash, createdAt: services.clock.now() };
  await services.table.put(itemKey(apiKey.id), apiKey, { ifVersion: null });
  return { apiKey, secret };
}

export async function listApiKeys(services: Services, caller: Caller, tenant: string): Promise<ApiKey[]> {
  assertMayManage(caller, tenant);
  const items = await services.table.query<ApiKey>('key#all');
  return items
    .map((item) => item.value)
    .filter((apiKey) => apiKey.tenant === tenant && !apiKey.revoked)
    .sort((a, b) => a.createdAt - b.createdAt);
}

export async function revokeApiKey(services: Services, caller: Caller, id: string): Promise<void> {
  const apiKey = /^[\w-]{1,64}$/.test(id) ? await readKey(services, id) : undefined;
  if (!apiKey || apiKey.revoked || !mayManage(caller, apiKey.tenant)) throw notFound('That API key');
  if (id === FIRST_ADMIN_KEY_ID) await services.table.put(itemKey(id), { ...apiKey, revoked: true });
  else await services.table.delete(itemKey(id));
}

export async function verifyApiKey(services: Services, secret: string): Promise<Caller | undefined> {
  const hash = sha256(secret);
  const apiKey = (await readKey(services, idOf(hash))) ?? (await readKey(services, FIRST_ADMIN_KEY_ID));
  if (!apiKey || !sameSecret(hash, apiKey.hash)) return undefined;
  if (apiKey.revoked || (apiKey.expiresAt ?? Infinity) <= services.clock.now()) return undefined;
  return { tenant: apiKey.tenant, actor: `key:${apiKey.id}`, scopes: apiKey.scopes };
}

/**
 * Stores the hash of the key that the deploy put in Secrets Manager, so that functions which may not read
 * that secret accept it too. A new value in the secret replaces the old key.
 */
export async function registerFirstAdminKey(services: Services): Promise<void> {
  const hash = sha256((await services.secrets.readStackSecret('adminKey')).trim());
  if ((await readKey(services, FIRST_ADMIN_KEY_ID))?.hash === hash) return;
  await services.table.put<ApiKey>(itemKey(FIRST_ADMIN_KEY_ID), {
    id: FIRST_ADMIN_KEY_ID,
    tenant: DEFAULT_TENANT,
    name: 'First admin key',
    scopes: ['admin'],
    hash,
    createdAt: services.clock.now(),
  });
  await recordAudit(services, {
    tenant: DEFAULT_TENANT,
    action: 'api_key.register',
    details: { key_id: FIRST_ADMIN_KEY_ID },
  });
}
