import type { JsonObject } from '../../../shared/json.ts';
import type { DoubleReply } from '../server.ts';
import type { DirectoryObject, EntraTenant } from './tenant.ts';

const DEFAULT_USER_PROPERTIES =
  'id,businessPhones,displayName,givenName,jobTitle,mail,mobilePhone,officeLocation,preferredLanguage,surname,userPrincipalName';
const EXPANSION_LIMIT = 20;

/** How the double behaves. Tests may change it at any time. */
export interface EntraSettings {
  /** Pages are cut to this, whatever `$top` says. */
  pageSize: number;
  /** The application permissions that an administrator has consented to. */
  permissions: string[];
  /** How many changes from before its token a delta round repeats. */
  replayedChanges: number;
  /** How delta links fail, if they do. */
  deltaExpiry?: 'gone' | 'syncStateNotFound' | 'olderThan30Days';
  /** How many more items of batches get a 429. */
  throttledItems: number;
  retryAfter: string;
  secretHasExpired?: boolean;
}

export function graphError(status: number, code: string, message: string): DoubleReply {
  return { status, json: { error: { code, message, innerError: { 'request-id': 'double' } } } };
}

export function typeOf({ kind }: DirectoryObject): JsonObject {
  return { '@odata.type': `#microsoft.graph.${kind}` };
}

function selected(object: DirectoryObject, select?: string | null): JsonObject {
  const usual = object.kind === 'user' ? DEFAULT_USER_PROPERTIES : Object.keys(object.properties).join();
  return Object.fromEntries((select ?? usual).split(',').map((name) => [name, object.properties[name] ?? null]));
}

/** An object as `$select` and `$expand` ask for it. */
export function present(tenant: EntraTenant, object: DirectoryObject, query: URLSearchParams): JsonObject {
  const shape = selected(object, query.get('$select'));
  const [, link, select] = /^(\w+)(?:\(\$select=(.*)\))?$/.exec(query.get('$expand') ?? '') ?? [];
  const linked = (other: DirectoryObject): JsonObject => ({ ...typeOf(other), ...selected(other, select) });
  const manager = tenant.find(object.manager);
  if (link === 'manager' && manager) shape.manager = linked(manager);
  if (link === 'members') shape.members = tenant.membersOf(object).slice(0, EXPANSION_LIMIT).map(linked);
  return shape;
}
