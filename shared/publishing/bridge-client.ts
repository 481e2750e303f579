import { createLocalJWKSet, type JSONWebKeySet, jwtVerify } from 'jose';
import { LRUCache } from 'lru-cache';
import * as z from 'zod';
import { unauthorized } from '../access/authenticate.ts';
import { SourceError } from '../connectors/source-error.ts';
import type { HttpRequest, HttpResponse } from '../outbound/contract.ts';
import { outboundClient } from '../outbound/service-client.ts';
import type { Services } from '../platform/ports.ts';
import { HOUR, SECOND } from '../time.ts';
import type { Bridge } from './bridge-setting.ts';

const TIMEOUT = 3 * SECOND;
const MINTED_LIFETIME = HOUR;

/** Datasource tokens minted with a master token, by that secret's version. */
const minted = new LRUCache<string, string>({ max: 1000, ttl: MINTED_LIFETIME / 2 });

/** The outbox does the retrying, so that a bridge that is down holds up no webhook. */
function call(
  services: Services,
  bridge: Bridge,
  path: string,
  request: Partial<HttpRequest> = {},
): Promise<HttpResponse<unknown>> {
  return outboundClient(services).json({ url: `${bridge.url}${path}`, timeoutMs: TIMEOUT, retries: 0, ...request });
}

function post(
  services: Services,
  bridge: Bridge,
  path: string,
  body: unknown,
  token?: string,
): Promise<HttpResponse<unknown>> {
  return call(services, bridge, path, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
    auth: token === undefined ? undefined : { headers: async () => ({ authorization: `Bearer ${token}` }) },
    accept: [401, 403],
  });
}

async function mint(services: Services, bridge: Bridge, masterToken: string): Promise<string | undefined> {
  const reply = await post(
    services,
    bridge,
    '/token',
    { type: 'datasource', ttl: MINTED_LIFETIME / SECOND },
    masterToken,
  ).catch(() => undefined);
  return z.object({ token: z.string() }).safeParse(reply?.body).data?.token;
}

/** Posts an update. The stored token may be a datasource token, or the master token, with which one is minted. */
export async function postUpdate(services: Services, bridge: Bridge, update: object): Promise<void> {
  const secret = bridge.tokenSecret;
  const stored = secret && (await services.secrets.read<{ token: string }>(secret)).token;
  const isAccepted = async (token?: string): Promise<boolean> =>
    (await post(services, bridge, '/data/config', update, token)).status < 300;
  if (await isAccepted((secret && minted.get(secret.version)) ?? stored)) return;
  const fresh = stored && (await mint(services, bridge, stored));
  if (secret && fresh && (await isAccepted(fresh))) return void minted.set(secret.version, fresh);
  throw new SourceError(
    'credentials',
    "The Policy Bridge refused the token. Set a datasource token from OPAL's /token route.",
  );
}

/** Why the bridge does not answer, if it does not. */
export async function bridgeFault(services: Services, bridge: Bridge): Promise<string | undefined> {
  try {
    await outboundClient(services).bytes({ url: `${bridge.url}/healthcheck`, timeoutMs: TIMEOUT, retries: 0 });
    return undefined;
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    return error.message;
  }
}

const keySetSchema = z.object({ keys: z.array(z.looseObject({ kty: z.string() })).min(1) });

/** The bridge's signing keys; undefined where its authentication is off. */
async function readKeys(services: Services, bridge: Bridge): Promise<JSONWebKeySet | undefined> {
  try {
    return keySetSchema.safeParse((await call(services, bridge, '/.well-known/jwks.json', { accept: [404] })).body)
      .data;
  } catch (error) {
    // With a token set, authentication is taken to be on, and what cannot be verified is refused.
    if (bridge.tokenSecret || !(error instanceof SourceError)) throw error;
    return undefined;
  }
}

/** Checks the token that OPAL adds to the config URL for its client. */
export async function verifyClientToken(services: Services, bridge: Bridge, token: string | undefined): Promise<void> {
  const keys = await readKeys(services, bridge);
  if (!keys) return;
  const verified = await jwtVerify(token ?? '', createLocalJWKSet(keys), {
    currentDate: new Date(services.clock.now()),
  }).catch(() => undefined);
  if (verified?.payload.peer_type !== 'client') {
    throw unauthorized("The bridge has authentication on, and the token parameter is not one of its clients' tokens.");
  }
}
