// The interop tests' helpers start the real programs. They have no types, so the part used here is declared.
import { createRequire } from 'node:module';
import type { Reply } from './pipwell.ts';

export interface Opa {
  url: string;
  stop(): Promise<void>;
}

interface Helpers {
  peers: { peerPath(...parts: string[]): string };
  opa: { startOpa(options: { policies: Record<string, string>; config?: object }): Promise<Opa> };
  opal: {
    startOpal(api: { call(method: string, path: string, body?: object): Promise<Reply<unknown>> }): Promise<{
      addClient(opa: Opa): Promise<{ url: string }>;
      stop(): Promise<void>;
    }>;
  };
  slapd: { startSlapd(options: { ldif: string }): Promise<{ connection: LdapConnection; stop(): Promise<void> }> };
  postgres: {
    startPostgres(): Promise<{
      createDatabase(setup: string): Promise<{ configuration: object; credentials: object }>;
      stop(): Promise<void>;
    }>;
  };
}

export interface LdapConnection {
  configuration: { url: string; base_dn: string };
  credentials: { bind_dn: string; password: string };
}

export function helper<Name extends keyof Helpers>(name: Name): Promise<Helpers[Name]> {
  return import(`../../test/support/${name}.ts`);
}

/** Loads packages from where `scripts/install-peers.sh --bench` put them, apart from the product's own. */
export async function peerRequire(): Promise<NodeJS.Require> {
  const { peerPath } = await helper('peers');
  return createRequire(peerPath('bench', 'package.json'));
}

export function stoppedAtEnd<T extends { stop(): Promise<void> }>(peer: T): T & AsyncDisposable {
  return Object.assign(peer, { [Symbol.asyncDispose]: () => peer.stop() });
}
