// The readers that a sync is compared with. Each read gets a fresh process, and loading code is not timed.
import type { Dispatcher } from 'undici';
import { parseLinks } from '../../shared/connectors/kit/links.ts';
import { peakMegabytes, serve } from '../support/child.ts';
import { type LdapConnection, peerRequire } from '../support/peers.ts';

export interface Reading {
  milliseconds: number;
  peakMegabytes: number;
  /** Users and groups together. */
  records: number;
}

function ignore(): void {}
const logger = { debug: ignore, info: ignore, warn: console.error, error: console.error, child: (): object => logger };

async function measured(read: () => Promise<number>): Promise<Reading> {
  const start = performance.now();
  const records = await read();
  return { records, milliseconds: performance.now() - start, peakMegabytes: peakMegabytes() };
}

/** Only fetches and parses, one page at a time, with the page sizes that Pipwell uses. */
async function bare(origin: string, token: string): Promise<Reading> {
  const { request } = await import('undici');

  async function* pages(path: string): AsyncGenerator<{ id: string }[]> {
    for (let url: string | undefined = `${origin}/api/v1/${path}`; url; ) {
      const { headers, body }: Dispatcher.ResponseData = await request(url, {
        headers: { authorization: `SSWS ${token}` },
      });
      yield (await body.json()) as { id: string }[];
      url = parseLinks(new Headers({ link: String(headers.link) })).get('next');
    }
  }

  async function count(path: string): Promise<number> {
    let total = 0;
    for await (const page of pages(path)) total += page.length;
    return total;
  }

  return measured(async () => {
    const users = await count('users?limit=200');
    const groups = (await Array.fromAsync(pages('groups?limit=200'))).flat();
    for (const { id } of groups) await count(`groups/${id}/users?limit=1000`);
    return users + groups.length;
  });
}

async function roadie(orgUrl: string, token: string): Promise<Reading> {
  const require = await peerRequire();
  const { ConfigReader } = require('@backstage/config');
  const { OktaOrgEntityProvider } = require('@roadiehq/catalog-backend-module-okta');
  const provider = OktaOrgEntityProvider.fromConfig(new ConfigReader({ orgUrl, token }), { logger });
  let records = 0;
  await provider.connect({
    applyMutation({ entities }: { entities: unknown[] }): void {
      records = entities.length;
    },
  });
  return measured(async () => {
    await provider.run();
    return records;
  });
}

async function backstageLdap({ configuration, credentials }: LdapConnection): Promise<Reading> {
  const require = await peerRequire();
  const { ConfigReader } = require('@backstage/config');
  const { LdapClient, readLdapOrg, readProviderConfigs } = require('@backstage/plugin-catalog-backend-module-ldap');
  const under = (unit: string, filter: string): object => ({
    dn: `ou=${unit},${configuration.base_dn}`,
    options: { filter, paged: { pageSize: 500 } },
  });
  const provider = {
    target: configuration.url,
    bind: { dn: credentials.bind_dn, secret: credentials.password },
    users: under('people', '(objectClass=inetOrgPerson)'),
    groups: under('groups', '(objectClass=groupOfNames)'),
  };
  const [config] = readProviderConfigs(new ConfigReader({ catalog: { providers: { ldapOrg: { provider } } } }));
  return measured(async () => {
    const client = await LdapClient.create(logger, config.target, config.bind);
    const { users, groups } = await readLdapOrg(client, config.users, config.groups, config.vendor, { logger });
    return users.length + groups.length;
  });
}

const methods = { bare, roadie, backstageLdap };

export type ReaderMethods = typeof methods;
serve(methods);
