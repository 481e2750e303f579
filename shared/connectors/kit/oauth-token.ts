import * as z from 'zod';
import { optional, pastedSecret, pastedText } from './pasted.ts';

const scopes = z
  .union([z.string(), z.array(z.string())])
  .transform((given) => [given].flat().join(' ').split(/\s+/).filter(Boolean))
  .transform((names) => (names.length > 0 ? names : undefined));

// A JWK is often pasted as an object, and a PEM with its line breaks still escaped.
const privateKey = z
  .union([pastedText, z.record(z.string(), z.unknown())])
  .transform((key) => (typeof key === 'string' ? key : JSON.stringify(key)))
  .transform((key) => (key.startsWith('-----') ? key.replaceAll('\\n', '\n').trim() : key));

/** The `oauth_token` of any provider's credentials. `scopes` comes out as a list, or absent. */
export const oauthToken = z.object({
  client_id: pastedSecret,
  client_secret: optional(pastedSecret),
  private_key: optional(privateKey),
  scopes: optional(scopes),
  refresh_token: optional(pastedSecret),
  username: optional(pastedText),
});

export type OAuthToken = z.output<typeof oauthToken>;
