import type { JsonObject } from '../../../shared/json.ts';
import { SECOND, timestamp } from '../../../shared/time.ts';

export type Auth0User = JsonObject & { user_id: string; updated_at: string };

export interface Role {
  id: string;
  name: string;
  users: Set<string>;
  /** The members of these groups hold the role too. */
  groups: Set<string>;
}

export interface Organization {
  id: string;
  name: string;
  display_name: string;
  /** Each member's role ids within the organization. */
  members: Map<string, string[]>;
}

/** An Auth0 tenant's data. */
export class Auth0Tenant {
  readonly users = new Map<string, Auth0User>();
  readonly roles = new Map<string, Role>();
  readonly organizations = new Map<string, Organization>();
  /** The ids of each group's users and groups. */
  readonly groups = new Map<string, string[]>();
  #changes = 0;

  #serial(): string {
    this.#changes += 1;
    return String(this.#changes).padStart(6, '0');
  }

  #stamp(): string {
    return timestamp(Date.UTC(2026, 0, 1) + Number(this.#serial()) * SECOND);
  }

  /** Every user has what must never be published: their own metadata, and an upstream token. */
  addUser(name: string, profile: JsonObject = {}): string {
    const serial = this.#serial();
    const id = String(profile.user_id ?? `auth0|${serial}`);
    const stamp = this.#stamp();
    this.users.set(id, {
      name,
      email: `${name.toLowerCase().replace(/\W+/g, '.')}@corp.example`,
      email_verified: true,
      created_at: stamp,
      updated_at: stamp,
      identities: [
        { provider: 'auth0', connection: 'staff', user_id: serial, isSocial: false, access_token: 'upstream-token' },
      ],
      user_metadata: { department: 'self-declared' },
      ...profile,
      user_id: id,
    });
    return id;
  }

  /** With no profile, it is a sign-in, which moves `updated_at` too. */
  updateUser(id: string, profile: JsonObject = {}): void {
    const user = this.users.get(id);
    if (user) Object.assign(user, profile, { updated_at: this.#stamp() });
  }

  deleteUser(id: string): void {
    this.users.delete(id);
    for (const role of this.roles.values()) role.users.delete(id);
    for (const organization of this.organizations.values()) organization.members.delete(id);
  }

  addRole(name: string, users: string[] = [], groups: string[] = []): string {
    const id = `rol_${this.#serial()}`;
    this.roles.set(id, { id, name, users: new Set(users), groups: new Set(groups) });
    return id;
  }

  addOrganization(name: string, rolesByMember: Record<string, string[]> = {}): string {
    const id = `org_${this.#serial()}`;
    this.organizations.set(id, {
      id,
      name,
      display_name: name.toUpperCase(),
      members: new Map(Object.entries(rolesByMember)),
    });
    return id;
  }

  addGroup(members: string[]): string {
    const id = `grp_${this.#serial()}`;
    this.groups.set(id, members);
    return id;
  }

  isInGroup(user: string, group: string): boolean {
    return this.groups.get(group)?.some((member) => member === user || this.isInGroup(user, member)) ?? false;
  }
}
