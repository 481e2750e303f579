import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../../../shared/json.ts';
import { DAY, timestamp } from '../../../shared/time.ts';
import type { Filter } from './filter.ts';
import { generateMemberships, generateUser, type OrgShape } from './generator.ts';
import { newGroup, newUser, type OktaEvent, type OktaGroup, type OktaUser, oktaGroupId, oktaUserId } from './shapes.ts';

export interface OrgOptions {
  /** Starts with a generated org, last changed 30 days ago. Default: an empty one. */
  generate?: OrgShape;
  /** How long user listings go on showing a user's old state. Reading one user is always current. */
  listingLagMs?: number;
  now?: () => number;
}

export interface UserInput {
  id?: string;
  status?: string;
  /** Laid over a made-up login, e-mail address and name. */
  profile?: JsonObject;
  /** Group ids. */
  groups?: string[];
}

export interface GroupInput {
  id?: string;
  name: string;
  description?: string;
  /** A `BUILT_IN` group named Everyone gains every user created after it. */
  type?: OktaGroup['type'];
  /** User ids. */
  members?: string[];
}

/** An item with the position that a listing resumes from. */
export type Positioned<Item> = [position: number, item: Item];

interface GroupState {
  position: number;
  group: OktaGroup;
  /** User positions, ascending. */
  members: number[];
}

const STATUS_EVENTS: Record<string, string> = {
  ACTIVE: 'user.lifecycle.activate',
  DEPROVISIONED: 'user.lifecycle.deactivate',
  SUSPENDED: 'user.lifecycle.suspend',
  LOCKED_OUT: 'user.account.lock',
};

function firstIndexFrom(ascending: number[], value: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ascending[middle] ?? value) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** An Okta org's data. Each change is logged, and all but the two creations return their event. */
export class OktaOrg {
  /** The System Log, oldest first. */
  readonly events: OktaEvent[] = [];
  readonly now: () => number;
  listingLagMs: number;
  readonly #shape: OrgShape;
  readonly #generatedAt: string;
  /** Users who were created or changed, by position; undefined once deleted. The rest are generated on demand. */
  readonly #written = new Map<number, OktaUser | undefined>();
  readonly #earlier = new Map<number, { replacedAt: number; user: OktaUser | undefined }[]>();
  readonly #positions = new Map<string, number>();
  readonly #groups = new Map<string, GroupState>();
  readonly #factors = new Map<string, JsonObject[]>();
  #usersEver: number;
  #groupsEver = 0;

  constructor({ generate = { users: 0 }, listingLagMs = 0, now = Date.now }: OrgOptions = {}) {
    this.now = now;
    this.listingLagMs = listingLagMs;
    this.#shape = generate;
    this.#generatedAt = timestamp(now() - 30 * DAY);
    this.#usersEver = generate.users;
    for (const members of generateMemberships(generate)) {
      const position = this.#groupsEver++;
      const [name, type] = position === 0 ? ['Everyone', 'BUILT_IN' as const] : [`Team ${position}`, undefined];
      const group = newGroup(oktaGroupId(position), { name }, this.#generatedAt, type ?? 'OKTA_GROUP');
      this.#groups.set(group.id, { position, group, members });
    }
  }

  createUser({ id = oktaUserId(this.#usersEver), status, profile, groups = [] }: UserInput = {}): OktaUser {
    const position = this.#usersEver++;
    const email = profile?.email ?? `user${position}@corp.example`;
    const madeUp = { login: email, email, firstName: 'User', lastName: String(position) };
    const user = newUser(id, { ...madeUp, ...profile }, this.#time(), status);
    this.#positions.set(id, position);
    this.#write(position, user);
    for (const state of this.#groups.values()) {
      if (state.group.type === 'BUILT_IN' && state.group.profile.name === 'Everyone') this.#join(state, position);
    }
    this.#log('user.lifecycle.create', { user: id });
    for (const group of groups) this.addMember(group, id);
    return user;
  }

  updateUser(id: string, profile: JsonObject): OktaEvent {
    this.#changeUser(id, (user) => ({ profile: { ...user.profile, ...profile } }));
    return this.#log('user.account.update_profile', { user: id });
  }

  setUserStatus(id: string, status: string): OktaEvent {
    const isUnsuspended = this.user(id)?.status === 'SUSPENDED' && status === 'ACTIVE';
    this.#changeUser(id, () => ({ status, statusChanged: this.#time() }));
    const eventType = isUnsuspended ? 'user.lifecycle.unsuspend' : STATUS_EVENTS[status];
    return this.#log(eventType ?? 'user.account.update_profile', { user: id });
  }

  activateUser(id: string): OktaEvent {
    return this.setUserStatus(id, 'ACTIVE');
  }

  deactivateUser(id: string): OktaEvent {
    return this.setUserStatus(id, 'DEPROVISIONED');
  }

  suspendUser(id: string): OktaEvent {
    return this.setUserStatus(id, 'SUSPENDED');
  }

  /** Moves no group's `lastMembershipUpdated`, so only the log tells of it. */
  deleteUser(id: string): OktaEvent {
    const position = this.#requirePosition(id);
    this.#write(position, undefined);
    return this.#log('user.lifecycle.delete.initiated', { user: id });
  }

  /** Does not move the user's `lastUpdated`. */
  setFactors(id: string, factors: { factorType: string; status: string }[]): OktaEvent {
    this.#factors.set(
      id,
      factors.map((factor, index) => ({ id: `opf${index}`, provider: 'OKTA', profile: {}, ...factor })),
    );
    return this.#log(factors.length > 0 ? 'user.mfa.factor.activate' : 'user.mfa.factor.reset_all', { user: id });
  }

  createGroup({ id = oktaGroupId(this.#groupsEver), type, members = [], ...profile }: GroupInput): OktaGroup {
    const group = newGroup(id, profile, this.#time(), type ?? 'OKTA_GROUP');
    this.#groups.set(id, { position: this.#groupsEver++, group, members: [] });
    this.#log('group.lifecycle.create', { group: id });
    for (const member of members) this.addMember(id, member);
    return group;
  }

  updateGroup(id: string, profile: JsonObject): OktaEvent {
    const { group } = this.#requireGroup(id);
    Object.assign(group, { profile: { ...group.profile, ...profile }, lastUpdated: this.#time() });
    return this.#log('group.profile.update', { group: id });
  }

  deleteGroup(id: string): OktaEvent {
    this.#groups.delete(this.#requireGroup(id).group.id);
    return this.#log('group.lifecycle.delete', { group: id });
  }

  addMember(groupId: string, userId: string): OktaEvent {
    this.#join(this.#requireGroup(groupId), this.#requirePosition(userId));
    return this.#log('group.user_membership.add', { user: userId, group: groupId });
  }

  removeMember(groupId: string, userId: string): OktaEvent {
    const state = this.#requireGroup(groupId);
    const position = this.#requirePosition(userId);
    state.members = state.members.filter((member) => member !== position);
    state.group.lastMembershipUpdated = this.#time();
    return this.#log('group.user_membership.remove', { user: userId, group: groupId });
  }

  /** The body that an event hook would post: for the events given, or else for the latest one. */
  hookBody(...events: OktaEvent[]): JsonObject {
    return {
      eventType: 'com.okta.event_hook',
      eventTypeVersion: '1.0',
      cloudEventsVersion: '0.1',
      eventId: randomUUID(),
      eventTime: this.#time(),
      contentType: 'application/json',
      data: { events: events.length > 0 ? events : this.events.slice(-1) },
    };
  }

  user(id: string): OktaUser | undefined {
    return this.#userAt(this.#positionOf(id));
  }

  /** Generated users are found by id only. */
  userByLogin(login: string): OktaUser | undefined {
    return this.#written.values().find((user) => user?.profile.login === login);
  }

  group(id: string): OktaGroup | undefined {
    return this.#groups.get(id)?.group;
  }

  factors(userId: string): JsonObject[] {
    return this.#factors.get(userId) ?? [];
  }

  /** Users as a listing shows them, which may lag. */
  *users(from = 0, filter?: Filter): Generator<Positioned<OktaUser>> {
    for (const position of this.#candidates(from, filter)) {
      const stale = this.#earlier.get(position)?.find(({ replacedAt }) => replacedAt + this.listingLagMs > this.now());
      const user = stale ? stale.user : this.#userAt(position);
      if (user && (!filter || filter.matches(user))) yield [position, user];
    }
  }

  *groups(from = 0, filter?: Filter): Generator<Positioned<OktaGroup>> {
    for (const { position, group } of this.#groups.values()) {
      if (position >= from && (!filter || filter.matches(group))) yield [position, group];
    }
  }

  *members(groupId: string, from = 0): Generator<Positioned<OktaUser>> {
    const { members } = this.#requireGroup(groupId);
    for (let index = firstIndexFrom(members, from); index < members.length; index++) {
      const position = members[index] ?? -1;
      const user = this.#userAt(position);
      if (user) yield [position, user];
    }
  }

  *groupsOf(userId: string, from = 0): Generator<Positioned<OktaGroup>> {
    const member = this.#requirePosition(userId);
    for (const { position, group, members } of this.#groups.values()) {
      if (position >= from && members[firstIndexFrom(members, member)] === member) yield [position, group];
    }
  }

  /** Generated users share one status and time, so a filter on those alone can pass over them all. */
  *#candidates(from: number, filter?: Filter): Generator<number> {
    const isAboutSharedFields = filter?.fields.every((field) => field === 'status' || field === 'lastUpdated');
    if (isAboutSharedFields && !filter?.matches(generateUser(this.#shape, 0, this.#generatedAt))) {
      yield* [...this.#written.keys()].filter((position) => position >= from).sort((a, b) => a - b);
      return;
    }
    for (let position = from; position < this.#usersEver; position++) yield position;
  }

  #userAt(position: number): OktaUser | undefined {
    if (this.#written.has(position)) return this.#written.get(position);
    const isGenerated = position >= 0 && position < this.#shape.users;
    return isGenerated ? generateUser(this.#shape, position, this.#generatedAt) : undefined;
  }

  #positionOf(id: string): number {
    const generated = /^00u\d{17}$/.test(id) ? Number(id.slice(3)) : -1;
    return this.#positions.get(id) ?? (generated < this.#shape.users ? generated : -1);
  }

  #requirePosition(id: string): number {
    if (!this.user(id)) throw new Error(`The Okta double has no user ${id}.`);
    return this.#positionOf(id);
  }

  #requireGroup(id: string): GroupState {
    const state = this.#groups.get(id);
    if (!state) throw new Error(`The Okta double has no group ${id}.`);
    return state;
  }

  #changeUser(id: string, change: (user: OktaUser) => Partial<OktaUser>): void {
    const user = this.user(id);
    this.#write(this.#requirePosition(id), user && { ...user, ...change(user), lastUpdated: this.#time() });
  }

  #write(position: number, user: OktaUser | undefined): void {
    if (this.listingLagMs > 0) {
      const replaced = { replacedAt: this.now(), user: this.#userAt(position) };
      this.#earlier.set(position, [...(this.#earlier.get(position) ?? []), replaced]);
    }
    this.#written.set(position, user);
  }

  #join({ group, members }: GroupState, position: number): void {
    const index = firstIndexFrom(members, position);
    if (members[index] !== position) members.splice(index, 0, position);
    group.lastMembershipUpdated = this.#time();
  }

  #log(eventType: string, { user, group }: { user?: string; group?: string }): OktaEvent {
    const event: OktaEvent = {
      uuid: randomUUID(),
      published: this.#time(),
      eventType,
      version: '0',
      outcome: { result: 'SUCCESS' },
      actor: { id: '00uAdmin', type: 'User' },
      target: [],
    };
    if (group !== undefined) event.target.push({ id: group, type: 'UserGroup' });
    if (user !== undefined) event.target.push({ id: user, type: 'User' });
    this.events.push(event);
    return event;
  }

  #time(): string {
    return timestamp(this.now());
  }
}
