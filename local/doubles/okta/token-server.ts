import { createHash, type KeyObject, randomUUID } from 'node:crypto';
import { calculateJwkThumbprint, EmbeddedJWK, type JWTPayload, jwtVerify } from 'jose';
import { HOUR, SECOND } from '../../../shared/time.ts';
import type { DoubleReply, DoubleRequest } from '../server.ts';

export interface OktaApp {
  clientId: string;
  /** For `private_key_jwt`. */
  publicKey?: KeyObject;
  clientSecret?: string;
  /** Only an integration from Okta's catalogue gets management scopes for a secret. */
  isFromCatalogue?: boolean;
  requiresDpop?: boolean;
  /** Default: every scope asked for. Others are dropped without a word. */
  grantedScopes?: string[];
}

interface Issued {
  scopes: string[];
  expiresAt: number;
  /** The thumbprint of the DPoP key that the token is bound to. */
  boundTo?: string;
}

function refuse(error: string, description: string, status = 400): DoubleReply {
  return { status, json: { error, error_description: description } };
}

/** The org's authorization server, for the client credentials grant. */
export class TokenServer {
  readonly #apps: OktaApp[];
  readonly #now: () => number;
  readonly #issued = new Map<string, Issued>();
  readonly #usedIds = new Set<unknown>();
  readonly #nonce = randomUUID();

  constructor(apps: OktaApp[], now: () => number) {
    this.#apps = apps;
    this.#now = now;
  }

  revokeAll(): void {
    this.#issued.clear();
  }

  async issue(request: DoubleRequest): Promise<DoubleReply> {
    const form = new URLSearchParams(request.body);
    if (form.get('grant_type') !== 'client_credentials') return refuse('unsupported_grant_type', 'Unknown grant.');
    const assertion = form.get('client_assertion');
    const app = assertion ? await this.#appByAssertion(assertion, request) : this.#appBySecret(request);
    if (!app) return refuse('invalid_client', 'The client could not be authenticated.', 401);
    if (!assertion && !app.isFromCatalogue) return refuse('invalid_client', 'This app must use private_key_jwt.', 401);

    let boundTo: string | undefined;
    if (app.requiresDpop) {
      const proof = await this.#verifyProof(request);
      if (!proof) return refuse('invalid_dpop_proof', 'The DPoP proof is missing or wrong.');
      if (proof.claims.nonce !== this.#nonce) {
        return { ...refuse('use_dpop_nonce', 'The proof needs a nonce.'), headers: { 'dpop-nonce': this.#nonce } };
      }
      boundTo = proof.thumbprint;
    }

    const asked = form.get('scope')?.split(' ') ?? [];
    if (!asked.every((scope) => scope.startsWith('okta.'))) return refuse('invalid_scope', 'Not a management scope.');
    const scopes = asked.filter((scope) => app.grantedScopes?.includes(scope) ?? true);
    if (scopes.length === 0) return refuse('consent_required', 'None of the scopes is granted.');
    const token = randomUUID();
    this.#issued.set(token, { scopes, boundTo, expiresAt: this.#now() + HOUR });
    const type = boundTo ? 'DPoP' : 'Bearer';
    return { json: { token_type: type, expires_in: HOUR / SECOND, access_token: token, scope: scopes.join(' ') } };
  }

  /** The scopes of the request's access token; undefined if it has no valid one. */
  async scopesOf(request: DoubleRequest): Promise<string[] | undefined> {
    const [scheme, token = ''] = (request.headers.authorization ?? '').split(' ');
    const issued = this.#issued.get(token);
    if (!issued || issued.expiresAt <= this.#now() || scheme !== (issued.boundTo ? 'DPoP' : 'Bearer')) return undefined;
    if (!issued.boundTo) return issued.scopes;
    const proof = await this.#verifyProof(request);
    const tokenHash = createHash('sha256').update(token).digest('base64url');
    return proof?.thumbprint === issued.boundTo && proof.claims.ath === tokenHash ? issued.scopes : undefined;
  }

  #appBySecret({ headers }: DoubleRequest): OktaApp | undefined {
    const pair = Buffer.from(headers.authorization?.replace(/^Basic /, '') ?? '', 'base64').toString();
    const [clientId, secret] = pair.split(':').map(decodeURIComponent);
    return this.#apps.find((app) => app.clientId === clientId && secret && app.clientSecret === secret);
  }

  async #appByAssertion(assertion: string, { url }: DoubleRequest): Promise<OktaApp | undefined> {
    for (const app of this.#apps) {
      if (!app.publicKey) continue;
      // Signers use either the real clock or a test's, so the times in an assertion are not judged.
      const expected = { issuer: app.clientId, subject: app.clientId, audience: url.href, clockTolerance: '100y' };
      const verified = await jwtVerify(assertion, app.publicKey, expected).catch(() => undefined);
      if (verified && this.#isFirstUse(verified.payload)) return app;
    }
    return undefined;
  }

  async #verifyProof(request: DoubleRequest): Promise<{ thumbprint: string; claims: JWTPayload } | undefined> {
    const proof = await jwtVerify(request.headers.dpop ?? '', EmbeddedJWK, { typ: 'dpop+jwt' }).catch(() => undefined);
    if (!proof?.protectedHeader.jwk) return undefined;
    const claims = proof.payload;
    const isForRequest = claims.htm === request.method && claims.htu === request.url.origin + request.path;
    if (!isForRequest || !this.#isFirstUse(claims)) return undefined;
    return { thumbprint: await calculateJwkThumbprint(proof.protectedHeader.jwk), claims };
  }

  #isFirstUse({ jti }: JWTPayload): boolean {
    if (this.#usedIds.has(jti)) return false;
    if (jti !== undefined) this.#usedIds.add(jti);
    return true;
  }
}
