import type { Authorizer } from '../outbound/contract.ts';

/** What a connector says about its provider's OAuth server. */
export interface OAuthProfile {
  tokenUrl: string;
  clientId: string;
  clientSecret?: string;
  /** PEM or JWK text, for `private_key_jwt` and the JWT bearer grant. */
  privateKey?: string;
  /** Default `client_secret_post`. */
  clientAuthentication?: 'client_secret_post' | 'client_secret_basic' | 'private_key_jwt' | 'none';
  /** How syncs get a token. `refresh_token` uses the one from `authorization`, or else the one given here. */
  grant:
    | { type: 'client_credentials'; parameters?: Record<string, string> }
    | { type: 'jwt_bearer'; subject: string; audience: string }
    | {
        type: 'refresh_token';
        refreshToken?: string;
        /** The token does not rotate, as Workday's does not, so a connection test may use it. */
        reusable?: boolean;
      };
  scopes?: string[];
  /** Binds tokens to a key with DPoP. */
  dpop?: boolean;
  /** The browser flow, where the provider has one. */
  authorization?: {
    url: string;
    /** Where the code is exchanged, if not at `tokenUrl`. */
    tokenUrl?: string;
    scopes: string[];
    parameters?: Record<string, string>;
    userInfoUrl?: string;
    /** Once a person has authorized, syncs use that grant in place of `grant`. Always so for `refresh_token`. */
    servesSyncs?: boolean;
  };
  /** The provider's own words for a refusal at the token endpoint: cause, then remedy. */
  explain?(refusal: { error: string; description?: string }): string | undefined;
}

/** A connection's tokens, fetched, stored and renewed as needed. Pass it as a request's `auth`. */
export interface OAuthSession extends Authorizer {
  /** The token reply's other text fields, such as `scope` and `instance_url`. Never a token. */
  details(): Promise<Record<string, string>>;
}
