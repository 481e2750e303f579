import type { DoubleReply } from '../server.ts';
import { delta } from './delta.ts';
import { type EntraSettings, graphError, present, typeOf } from './shapes.ts';
import type { DirectoryObject, EntraTenant } from './tenant.ts';

const DEFAULT_PAGE = 100;
const LARGEST_PAGE = 999;
const LARGEST_BATCH = 20;
const SINGLE_USER_PROPERTIES = ['aboutMe', 'birthday', 'hireDate', 'interests', 'skills', 'schools', 'mailboxSettings'];
const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const PERMISSIONS = {
  user: ['User.Read.All', 'Directory.Read.All'],
  group: ['GroupMember.Read.All', 'Group.Read.All', 'Directory.Read.All'],
};
const DENIED = graphError(403, 'Authorization_RequestDenied', 'Insufficient privileges to complete the operation.');
const NOT_FOUND = graphError(404, 'Request_ResourceNotFound', 'The resource does not exist.');

export interface GraphState {
  tenant: EntraTenant;
  settings: EntraSettings;
}

function page({ tenant, settings }: GraphState, objects: DirectoryObject[], url: URL, isMixed = false): DoubleReply {
  const query = url.searchParams;
  const top = Number(query.get('$top') ?? DEFAULT_PAGE);
  const select = query.get('$select')?.split(',') ?? [];
  if (!(top >= 1 && top <= LARGEST_PAGE) || query.has('$skip')) {
    return graphError(400, 'Request_UnsupportedQuery', 'Invalid page size specified.');
  }
  if (select.some((name) => /^extensionAttribute\d/.test(name)))
    return graphError(400, 'BadRequest', 'No such property.');
  if (select.some((name) => SINGLE_USER_PROPERTIES.includes(name))) {
    return graphError(501, 'NotImplemented', 'This operation target is not yet supported.');
  }
  const after = query.get('$skiptoken') ?? '';
  const rest = objects.filter(({ id }) => id > after).sort((a, b) => (a.id < b.id ? -1 : 1));
  const shown = rest.slice(0, Math.min(top, settings.pageSize));
  const next = new URL(url);
  next.searchParams.set('$skiptoken', shown.at(-1)?.id ?? '');
  const value = shown.map((object) => ({ ...(isMixed && typeOf(object)), ...present(tenant, object, query) }));
  return { json: { ...(shown.length < rest.length && { '@odata.nextLink': next.href }), value } };
}

function linked(state: GraphState, object: DirectoryObject, link: string, url: URL): DoubleReply {
  const { tenant, settings } = state;
  const manager = tenant.find(object.manager);
  const isHidden = object.properties.visibility === 'HiddenMembership';
  switch (link) {
    case 'manager':
      return manager ? { json: { ...typeOf(manager), ...present(tenant, manager, url.searchParams) } } : NOT_FOUND;
    case 'members':
      if (isHidden && !settings.permissions.includes('Member.Read.Hidden')) return DENIED;
      return page(state, tenant.membersOf(object), url, true);
    case 'memberOf':
      return page(
        state,
        tenant.list('group', 'directoryRole').filter(({ members }) => members.has(object.id)),
        url,
        true,
      );
    case 'directReports':
      return page(
        state,
        tenant.list('user').filter((user) => user.manager === object.id),
        url,
        true,
      );
    default:
      return graphError(400, 'BadRequest', `Resource not found for the segment '${link}'.`);
  }
}

/** A GET under `/v1.0`. */
export function read(state: GraphState, url: URL): DoubleReply {
  const { tenant, settings } = state;
  const [resource, id, link] = url.pathname.split('/').slice(2).map(decodeURIComponent);
  if (resource !== 'users' && resource !== 'groups') return graphError(400, 'BadRequest', 'Unknown segment.');
  const kind = resource === 'users' ? 'user' : 'group';
  if (!PERMISSIONS[kind].some((permission) => settings.permissions.includes(permission))) return DENIED;
  if (id === undefined) return page(state, tenant.list(kind), url);
  if (id === 'delta') return delta(tenant, settings, kind, url);

  const object = tenant.find(id) ?? tenant.list('user').find(({ properties }) => properties.userPrincipalName === id);
  if (object?.kind !== kind) {
    const isMalformed = kind === 'group' && !GUID.test(id);
    return isMalformed ? graphError(400, 'Request_BadRequest', `Invalid object identifier '${id}'.`) : NOT_FOUND;
  }
  return link ? linked(state, object, link, url) : { json: present(tenant, object, url.searchParams) };
}

/** Answers in reverse order, and throttles each item by itself under an outer 200. */
export function batch(state: GraphState, origin: string, body: string): DoubleReply {
  const { settings } = state;
  const { requests }: { requests: { id: string; url: string }[] } = JSON.parse(body);
  if (requests.length > LARGEST_BATCH) return graphError(400, 'BadRequest', 'A batch holds at most 20 requests.');
  const responses = requests.map(({ id, url }) => {
    if (settings.throttledItems > 0) {
      settings.throttledItems -= 1;
      return { id, status: 429, headers: { 'Retry-After': settings.retryAfter }, body: {} };
    }
    const { status = 200, json } = read(state, new URL(`${origin}/v1.0${url}`));
    return { id, status, headers: { 'Content-Type': 'application/json' }, body: json };
  });
  return { json: { responses: responses.reverse() } };
}
