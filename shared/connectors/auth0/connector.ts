import type { JsonObject } from '../../json.ts';
import type { Connector, RecordRef, SourceRecord, SourceSchema } from '../contract.ts';
import { declaredAndSampled } from '../kit/declared-fields.ts';
import { ownSegment, pathSegment } from '../kit/links.ts';
import { isNotFound } from '../kit/not-found.ts';
import {
  call,
  checkpointPage,
  checkpointPages,
  type Management,
  type Named,
  OFFSET_CEILING,
  PAGE_SIZE,
  parseList,
  parseNamed,
} from './management.ts';
import { organizationRecord, readGroup, readMemberOf } from './memberships.ts';
import { readAll } from './read-all.ts';
import {
  type Configuration,
  type Credentials,
  configurationSchema,
  credentialsSchema,
  oauthProfile,
} from './settings.ts';
import { COLLECTIONS, GRANT_FIELDS, ORGANIZATION_FIELDS, TEMPLATE, USER_FIELDS } from './template.ts';
import { profileFields, toUserPage, toUserRecord } from './user-record.ts';
import { searchUsers } from './user-search.ts';

const MOST_COUNTED_ORGANIZATIONS = 150;

async function someOrganizations(api: Management, limit: number): Promise<Named[]> {
  if (api.configuration.organizations === false) return [];
  const page = await checkpointPage(api, '/organizations', 'organizations', { take: Math.min(limit, PAGE_SIZE) });
  return parseNamed(page?.items ?? [], 'organizations').slice(0, limit);
}

/** Each kind of list needs a scope of its own, so each is tried once. */
async function ping(api: Management): Promise<void> {
  await searchUsers(api, { page: 0 }, 1);
  const { body } = await call(api, '/roles', { page: 0, per_page: 1 });
  const [role] = parseNamed(parseList(body, 'roles').items, 'roles');
  const [organization] = await someOrganizations(api, 1);
  if (role) await call(api, `/roles/${ownSegment(role.id)}/users`, { take: 1 });
  if (api.configuration.group_roles) await call(api, '/groups', { take: 1 });
  if (organization) {
    await call(api, `/organizations/${ownSegment(organization.id)}/members`, {
      take: 1,
      fields: 'user_id,roles',
    });
  }
}

async function sample(api: Management, collection: string, limit: number): Promise<SourceRecord[]> {
  if (collection === 'groups') return (await someOrganizations(api, limit)).map(organizationRecord);
  const { items } = await searchUsers(api, { page: 0 }, Math.min(limit, PAGE_SIZE));
  return toUserPage(items.slice(0, limit), profileFields(api.mappedPaths.users)).records;
}

async function describe(api: Management): Promise<SourceSchema> {
  const declared = { users: [...USER_FIELDS, ...GRANT_FIELDS], groups: ORGANIZATION_FIELDS };
  const tables = [];
  for (const [name, fields] of Object.entries(declared)) {
    const records = await sample(api, name, PAGE_SIZE);
    tables.push({
      name,
      collection: name,
      fields: declaredAndSampled(
        fields,
        records.map(({ data }) => data),
      ),
    });
  }
  return { tables };
}

async function summarize(api: Management): Promise<JsonObject> {
  const { items, total } = await searchUsers(api, { page: 0 });
  const counts = {
    user_count: total ?? items.length,
    group_count: 0,
    counts_exact: total === undefined ? items.length < PAGE_SIZE : total !== OFFSET_CEILING,
  };
  if (api.configuration.organizations === false) return counts;
  for await (const page of checkpointPages(api, '/organizations', 'organizations')) {
    counts.group_count += page.items.length;
    if (page.next && counts.group_count >= MOST_COUNTED_ORGANIZATIONS) return { ...counts, counts_exact: false };
  }
  return counts;
}

async function readRecord(api: Management, { collection, id }: RecordRef): Promise<SourceRecord | undefined> {
  const segment = pathSegment(id);
  if (!segment) return undefined;
  if (collection === 'groups') return readGroup(api, id);
  // Auth0 answers 400 for an id that names no provider.
  const response = await call(api, `/users/${segment}`, undefined, {
    accept: id.includes('|') ? [404] : [400, 404],
  });
  if (response.status === 400 || isNotFound(response, 'Auth0')) return undefined;
  const record = toUserRecord(response.body, profileFields(api.mappedPaths.users));
  return record.id === id ? { ...record, memberOf: await readMemberOf(api, id) } : undefined;
}

/** No incremental sync: no feed of Auth0's reports a tenant role given to a user, and a search misses deletions. */
export const auth0Connector: Connector<Configuration, Credentials> = {
  provider: 'auth0',
  template: TEMPLATE,
  configuration: configurationSchema,
  credentials: credentialsSchema,
  destinationKeys: ['domain'],
  origin: ({ domain }) => domain,
  collections: () => COLLECTIONS,
  oauth: oauthProfile,
  open: (api) => ({
    ping: () => ping(api),
    describe: () => describe(api),
    readAll: (cursor) => readAll(api, cursor),
    readRecord: (ref) => readRecord(api, ref),
    sample: (collection, limit) => sample(api, collection, limit),
    summarize: () => summarize(api),
    async checkUrl(url) {
      await api.http.bytes({ url, auth: api.oauth });
    },
  }),
};
