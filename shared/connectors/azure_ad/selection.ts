import type { Graph } from './graph.ts';
import { FIELDS, type Resource } from './template.ts';

export const EXTENSION_HOLDER = 'onPremisesExtensionAttributes';

const ALWAYS = {
  users: ['id', 'accountEnabled', 'displayName', 'userPrincipalName', 'mail'],
  groups: ['id', 'displayName'],
};
/** Links rather than properties. They are read in their own ways. */
const LINKS = ['manager', 'groups', 'roles', 'members', 'memberOf'];
const IDENTIFIER = /^[A-Za-z]\w*$/;

/** What to ask Graph for. Without a `$select` it leaves most properties out. */
export interface Selection {
  properties: string[];
  /** The manager's properties, if the manager is wanted. */
  manager?: string[];
  warnings: string[];
}

function propertyOf(path: string): string {
  const [name = ''] = path.split('.');
  return /^extensionAttribute\d+$/.test(name) ? EXTENSION_HOLDER : name;
}

export function knownPaths(resource: Resource): string[] {
  return FIELDS[resource].map(({ name }) => name);
}

/**
 * The selection that serves these source paths. A name that we do not know is tried alone first, because
 * one that Graph cannot list would fail every sync, and with it every revocation.
 */
export async function selectionFor(graph: Graph, resource: Resource, mapped: string[]): Promise<Selection> {
  const paths = mapped.includes('') ? [...mapped, ...knownPaths(resource)] : mapped;
  const known = knownPaths(resource).map(propertyOf);
  const properties = new Set(ALWAYS[resource]);
  const warnings: string[] = [];
  for (const name of new Set(paths.map(propertyOf))) {
    if (!IDENTIFIER.test(name) || LINKS.includes(name)) continue;
    const canList =
      known.includes(name) || (await graph.get(`/${resource}?$top=1&$select=id,${name}`, [400, 501])).status === 200;
    if (canList) properties.add(name);
    else
      warnings.push(
        `Microsoft Graph cannot list the property ${name} of ${resource}, so rules that read it find nothing.`,
      );
  }

  const managerPaths = resource === 'users' ? paths.filter((path) => propertyOf(path) === 'manager') : [];
  const managerProperties = managerPaths
    .map((path) => path.split('.')[1] ?? 'id')
    .filter((name) => IDENTIFIER.test(name));
  const manager = managerPaths.length > 0 ? [...new Set(['id', ...managerProperties])].sort() : undefined;
  return { properties: [...properties].sort(), manager, warnings };
}

export function readQuery({ properties, manager }: Selection): string {
  return `$select=${properties.join(',')}${manager ? `&$expand=manager($select=${manager.join(',')})` : ''}`;
}

/** Only what is selected here makes an object show up as changed. */
export function deltaQuery(resource: Resource, { properties, manager }: Selection): string {
  const links = resource === 'groups' ? ['members'] : manager && ['manager'];
  return `$select=${[...properties, ...(links ?? [])].join(',')}`;
}
