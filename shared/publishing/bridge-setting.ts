import { randomSecret } from '../access/secret-text.ts';
import { invalid } from '../api/problem.ts';
import { API_ROOT } from '../api/route.ts';
import type { Key, SecretRef, Services } from '../platform/ports.ts';
import { deriveSecret } from './tokens.ts';

/** What a stock OPAL client listens to. */
const DEFAULT_EXTRA_TOPICS = ['policy_data'];

export interface BridgeSetting {
  /** Absent once the bridge is removed. */
  url?: string;
  tokenSecret?: SecretRef;
  extraTopics: string[];
  /** Goes into the secret of the config URL, so that a new value revokes the old URL. */
  nonce: string;
}

export type Bridge = BridgeSetting & { url: string };

export interface BridgeChange {
  url: string;
  /** Null removes it. */
  token?: string | null;
  extraTopics?: string[];
  rotateSecret?: boolean;
}

function settingKey(tenant: string): Key {
  return { partition: `bridge#${tenant}`, sort: 'setting' };
}

export async function readBridgeSetting(services: Services, tenant: string): Promise<BridgeSetting> {
  return (
    (await services.table.get<BridgeSetting>(settingKey(tenant)))?.value ?? {
      extraTopics: DEFAULT_EXTRA_TOPICS,
      nonce: '',
    }
  );
}

export function isBridge(setting: BridgeSetting): setting is Bridge {
  return setting.url !== undefined;
}

async function replaceSetting(
  services: Services,
  tenant: string,
  old: BridgeSetting,
  next: BridgeSetting,
): Promise<BridgeSetting> {
  await services.table.put(settingKey(tenant), next);
  if (old.tokenSecret && old.tokenSecret.name !== next.tokenSecret?.name)
    await services.secrets.delete(old.tokenSecret);
  return next;
}

export async function saveBridgeSetting(
  services: Services,
  tenant: string,
  change: BridgeChange,
): Promise<BridgeSetting> {
  const old = await readBridgeSetting(services, tenant);
  const { url, token } = change;
  if (old.tokenSecret && token === undefined && url !== old.url) {
    throw invalid({ path: 'token', message: 'must be sent again when the url changes, or be null to drop it' });
  }
  const kept = token === undefined ? old.tokenSecret : undefined;
  return replaceSetting(services, tenant, old, {
    url,
    tokenSecret: token ? await services.secrets.create('bridge', { token }) : kept,
    extraTopics: change.extraTopics ?? old.extraTopics,
    nonce: change.rotateSecret ? randomSecret() : old.nonce,
  });
}

/** The nonce stays, or removing the bridge would bring a revoked config URL back. */
export async function removeBridge(services: Services, tenant: string): Promise<void> {
  const old = await readBridgeSetting(services, tenant);
  await replaceSetting(services, tenant, old, { extraTopics: DEFAULT_EXTRA_TOPICS, nonce: old.nonce });
}

export function configSecret(services: Services, tenant: string, setting: BridgeSetting): Promise<string> {
  return deriveSecret(services, 'config', tenant, setting.nonce);
}

export async function externalSourceUrl(services: Services, tenant: string, setting: BridgeSetting): Promise<string> {
  const query = new URLSearchParams({ tenant, secret: await configSecret(services, tenant, setting) });
  return `${services.settings.publicUrl}${API_ROOT}/policy-bridge/config?${query}`;
}
