import type { DoubleReply, DoubleRequest } from '../server.ts';
import { type Filter, FilterError, parseFilter } from './filter.ts';
import type { OktaOrg, Positioned } from './org.ts';
import { type OktaUser, profileSchema } from './shapes.ts';

export interface RouteSettings {
  /** Caps every page, whatever `limit` asks for. */
  pageSize?: number;
  /** The origin that `Link` headers name, if not the double's own. */
  linkOrigin?: string;
  /** The user schema's custom attributes and their types. Default: `clearance`, an integer. */
  customAttributes?: Record<string, string>;
}

const USER_FILTER_FIELDS = ['id', 'status', 'lastUpdated', 'profile.login', 'profile.email'];
const GROUP_FILTER_FIELDS = ['id', 'type', 'lastUpdated', 'lastMembershipUpdated'];

export function oktaError(status: number, errorCode: string, errorSummary: string): DoubleReply {
  return { status, json: { errorCode, errorSummary, errorLink: errorCode, errorId: 'oae1', errorCauses: [] } };
}

const NOT_FOUND = oktaError(404, 'E0000007', 'Not found: Resource not found');

function* withoutDeactivated(users: Iterable<Positioned<OktaUser>>): Generator<Positioned<OktaUser>> {
  for (const entry of users) if (entry[1].status !== 'DEPROVISIONED') yield entry;
}

/** The management API's answer to one request that has passed the checks on access. */
export function route(org: OktaOrg, settings: RouteSettings, { url, path, query }: DoubleRequest): DoubleReply {
  const from = Number.parseInt(query.get('after') ?? '0', 36);

  function links(nextPosition?: number): Record<string, string[]> {
    const self = new URL(url.pathname + url.search, settings.linkOrigin ?? url.origin);
    const link = [`<${self}>; rel="self"`];
    if (nextPosition === undefined) return { link };
    self.searchParams.set('after', nextPosition.toString(36));
    self.searchParams.delete('since');
    return { link: [...link, `<${self}>; rel="next"`] };
  }

  function list(entries: Iterable<Positioned<object>>, largestPage: number, pollFrom?: number): DoubleReply {
    const size = Math.min(Number(query.get('limit') ?? largestPage), largestPage, settings.pageSize ?? largestPage);
    const json: object[] = [];
    for (const [position, item] of entries) {
      if (json.length === size) return { json, headers: links(position) };
      json.push(item);
    }
    return { json, headers: links(pollFrom) };
  }

  function filterOf(filterFields?: string[]): Filter | undefined {
    const [search, filter] = [query.get('search'), query.get('filter')];
    if (search) return parseFilter(search);
    return filter ? parseFilter(filter, filterFields) : undefined;
  }

  function users(id?: string, part?: string): DoubleReply {
    if (id === undefined) {
      const filter = filterOf(USER_FILTER_FIELDS);
      return list(filter ? org.users(from, filter) : withoutDeactivated(org.users(from)), 200);
    }
    const user = org.user(id) ?? org.userByLogin(id);
    if (!user) return NOT_FOUND;
    if (part === 'groups') return list(org.groupsOf(user.id, from), 200);
    if (part === 'factors') return { json: org.factors(user.id) };
    return part === undefined ? { json: user } : NOT_FOUND;
  }

  function groups(id?: string, part?: string): DoubleReply {
    if (id === undefined) return list(org.groups(from, filterOf(GROUP_FILTER_FIELDS)), 10_000);
    if (!org.group(id)) return NOT_FOUND;
    if (part === 'users') return list(org.members(id, from), 1000);
    return part === undefined ? { json: org.group(id) } : NOT_FOUND;
  }

  function logs(): DoubleReply {
    if (query.has('since') && query.has('after')) return oktaError(400, 'E0000001', 'Give since or after, not both.');
    const [filter, since] = [filterOf(['eventType']), query.get('since') ?? ''];
    const events = org.events
      .entries()
      .filter(([position, event]) => position >= from && event.published >= since && (filter?.matches(event) ?? true));
    return list(events, 1000, org.events.length);
  }

  const [collection, id, part] = path.split('/').slice(3).map(decodeURIComponent);
  try {
    if (collection === 'users') return users(id, part);
    if (collection === 'groups') return groups(id, part);
    if (collection === 'logs') return logs();
  } catch (error) {
    if (error instanceof FilterError) return oktaError(400, 'E0000031', 'Invalid search criteria.');
    throw error;
  }
  if (path === '/api/v1/meta/schemas/user/default') {
    return { json: profileSchema('user', settings.customAttributes ?? { clearance: 'integer' }) };
  }
  return path === '/api/v1/meta/schemas/group/default' ? { json: profileSchema('group', {}) } : NOT_FOUND;
}
