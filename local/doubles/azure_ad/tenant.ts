import type { JsonObject } from '../../../shared/json.ts';

export type Kind = 'user' | 'group' | 'device' | 'orgContact' | 'directoryRole';

export interface DirectoryObject {
  id: string;
  kind: Kind;
  properties: JsonObject;
  /** Links outlive a soft deletion at either end. */
  members: Set<string>;
  manager?: string;
  deletion?: 'soft' | 'hard';
}

/** What one change touched: property names, `manager` or `members`. Without `names`, the whole object. */
export interface LoggedChange {
  id: string;
  names?: string[];
  /** The other end of a link that was made or ended. */
  link?: { id: string; isRemoved: boolean };
}

/** An Entra ID tenant's data, and the log that its delta queries read. */
export class EntraTenant {
  readonly objects = new Map<string, DirectoryObject>();
  readonly log: LoggedChange[] = [];

  add(kind: Kind, properties: JsonObject): string {
    const serial = String(this.objects.size + 1).padStart(12, '0');
    const id = String(properties.id ?? `00000000-0000-4000-8000-${serial}`);
    this.objects.set(id, { id, kind, properties: { ...properties, id }, members: new Set() });
    this.log.push({ id });
    return id;
  }

  addUser(name: string, properties: JsonObject = {}): string {
    const address = `${name.toLowerCase().replace(/\W+/g, '.')}@corp.example`;
    const usual = {
      displayName: name,
      userPrincipalName: address,
      mail: address,
      accountEnabled: true,
      userType: 'Member',
    };
    return this.add('user', { ...usual, ...properties });
  }

  addGroup(name: string, members: string[] = [], properties: JsonObject = {}): string {
    const id = this.add('group', { displayName: name, securityEnabled: true, groupTypes: [], ...properties });
    for (const member of members) this.addMember(id, member);
    return id;
  }

  update(id: string, properties: JsonObject): void {
    Object.assign(this.object(id).properties, properties);
    this.log.push({ id, names: Object.keys(properties) });
  }

  setManager(id: string, manager?: string): void {
    const user = this.object(id);
    if (user.manager) this.log.push({ id, names: ['manager'], link: { id: user.manager, isRemoved: true } });
    if (manager) this.log.push({ id, names: ['manager'], link: { id: manager, isRemoved: false } });
    user.manager = manager;
  }

  addMember(group: string, id: string): void {
    this.object(group).members.add(id);
    this.log.push({ id: group, names: ['members'], link: { id, isRemoved: false } });
  }

  removeMember(group: string, id: string): void {
    this.object(group).members.delete(id);
    this.log.push({ id: group, names: ['members'], link: { id, isRemoved: true } });
  }

  /** Its groups and its reports log nothing. */
  delete(id: string, deletion: 'soft' | 'hard' = 'soft'): void {
    this.object(id).deletion = deletion;
    this.log.push({ id });
  }

  restore(id: string): void {
    this.object(id).deletion = undefined;
    this.log.push({ id });
  }

  /** Undefined for a deleted object too. */
  find(id: string | undefined): DirectoryObject | undefined {
    const object = this.objects.get(id ?? '');
    return object?.deletion ? undefined : object;
  }

  list(...kinds: Kind[]): DirectoryObject[] {
    return [...this.objects.values()].filter(({ kind, deletion }) => kinds.includes(kind) && !deletion);
  }

  membersOf(group: DirectoryObject): DirectoryObject[] {
    return [...group.members].flatMap((id) => this.find(id) ?? []);
  }

  object(id: string): DirectoryObject {
    const object = this.objects.get(id);
    if (!object) throw new Error(`The tenant has no object ${id}.`);
    return object;
  }
}
