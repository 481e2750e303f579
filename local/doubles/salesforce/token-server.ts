import { createHash, createPublicKey, randomUUID } from 'node:crypto';
import { jwtVerify } from 'jose';
import { MINUTE, SECOND } from '../../../shared/time.ts';
import type { DoubleReply, DoubleRequest } from '../server.ts';
import type { Org } from './org.ts';

const JWT_BEARER = 'urn:ietf:params:oauth:grant-type:jwt-bearer';

function refuse(error: string, description: string): DoubleReply {
  return { status: 400, json: { error, error_description: description } };
}

/** An External Client App with all its flows, and refresh tokens that rotate. */
export class TokenServer {
  readonly clientId = 'salesforce-double-client';
  readonly clientSecret = 'salesforce-double-secret';
  readonly username = 'integration@corp.example';
  /** The PEM that checks JWT assertions. */
  publicKey?: string;
  /** Where the token reply sends API calls. Default: this server. */
  instanceUrl?: string;
  /** Answers as login.salesforce.com does, which refuses client credentials. */
  isLoginHost = false;
  /** The grant types of the tokens issued, oldest first. */
  readonly grants: string[] = [];
  readonly #org: Org;
  readonly #accessTokens = new Set<string>();
  readonly #challengesByCode = new Map<string, string | null>();
  #refreshToken?: string;

  constructor(org: Org) {
    this.#org = org;
  }

  accepts({ headers }: DoubleRequest): boolean {
    return this.#accessTokens.has(headers.authorization?.replace(/^Bearer /, '') ?? '');
  }

  expireSessions(): void {
    this.#accessTokens.clear();
  }

  issueRefreshToken(): string {
    this.#refreshToken = `5Aep${randomUUID()}`;
    return this.#refreshToken;
  }

  /** The person is signed in and approves at once. */
  authorize({ query }: DoubleRequest): DoubleReply {
    const target = URL.parse(query.get('redirect_uri') ?? '');
    if (!target || query.get('client_id') !== this.clientId)
      return refuse('invalid_client_id', 'client identifier invalid');
    const code = randomUUID();
    this.#challengesByCode.set(code, query.get('code_challenge'));
    target.search = new URLSearchParams({ code, state: query.get('state') ?? '' }).toString();
    return { status: 302, headers: { location: target.href } };
  }

  async exchange(request: DoubleRequest): Promise<DoubleReply> {
    const form = new URLSearchParams(request.body);
    const grant = form.get('grant_type') ?? '';
    if (form.has('scope')) return refuse('invalid_request', 'scope parameter not supported');
    const refusal = grant === JWT_BEARER ? await this.#checkAssertion(form) : this.#checkClientGrant(grant, form);
    if (refusal) return refusal;

    this.grants.push(grant);
    const accessToken = `${this.#org.id.slice(0, 15)}!${randomUUID()}`;
    this.#accessTokens.add(accessToken);
    return {
      json: {
        access_token: accessToken,
        instance_url: this.instanceUrl ?? request.url.origin,
        id: `${request.url.origin}/id/${this.#org.id}/005000000000001AAA`,
        token_type: 'Bearer',
        scope: 'api',
        issued_at: String(this.#org.now()),
        ...(['authorization_code', 'refresh_token'].includes(grant) && { refresh_token: this.issueRefreshToken() }),
      },
    };
  }

  #checkClientGrant(grant: string, form: URLSearchParams): DoubleReply | undefined {
    if (form.get('client_id') !== this.clientId || form.get('client_secret') !== this.clientSecret) {
      return refuse('invalid_client', 'invalid client credentials');
    }
    if (grant === 'client_credentials') {
      return this.isLoginHost ? refuse('invalid_grant', 'request not supported on this domain') : undefined;
    }
    if (grant === 'authorization_code') {
      const code = form.get('code') ?? '';
      const proof = createHash('sha256').update(form.get('code_verifier') ?? '');
      const isProven = this.#challengesByCode.get(code) === proof.digest('base64url');
      this.#challengesByCode.delete(code);
      return isProven ? undefined : refuse('invalid_grant', 'invalid authorization code');
    }
    if (grant !== 'refresh_token') return refuse('unsupported_grant_type', 'grant type not supported');
    if (form.get('refresh_token') === this.#refreshToken) return undefined;
    // Using a spent refresh token revokes the whole grant.
    this.#refreshToken = undefined;
    this.expireSessions();
    return refuse('invalid_grant', 'expired access/refresh token');
  }

  async #checkAssertion(form: URLSearchParams): Promise<DoubleReply | undefined> {
    try {
      const { payload } = await jwtVerify(form.get('assertion') ?? '', createPublicKey(this.publicKey ?? ''), {
        algorithms: ['RS256'],
        issuer: this.clientId,
        audience: 'https://login.salesforce.com',
        requiredClaims: ['exp'],
        currentDate: new Date(this.#org.now()),
      });
      if ((payload.exp ?? 0) * SECOND > this.#org.now() + 5 * MINUTE)
        return refuse('invalid_grant', 'invalid assertion');
      return payload.sub === this.username ? undefined : refuse('invalid_grant', "user hasn't approved this consumer");
    } catch {
      return refuse('invalid_grant', 'invalid assertion');
    }
  }
}
