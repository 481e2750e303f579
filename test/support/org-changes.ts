import * as fc from 'fast-check';

const USERS = ['u0', 'u1', 'u2', 'u3', 'a/b c', 'auth0|7~%41', '山田'];
const GROUPS = ['g0', 'g1', 'g~2'];

export function fillOrg(org) {
  org.createUser({ id: 'anchor' });
  org.createGroup({ id: 'anchors', name: 'Anchors', members: ['anchor'] });
  for (const id of USERS.slice(1)) org.createUser({ id, profile: { email: `user${USERS.indexOf(id)}@x.example` } });
  for (const id of GROUPS) org.createGroup({ id, name: id, members: USERS.slice(1, 4) });
}

export const orgChange = fc.record({
  kind: fc.constantFrom(
    'retitle',
    'manage',
    'suspend',
    'deactivate',
    'activate',
    'delete',
    'join',
    'join',
    'leave',
    'rename',
    'dissolve',
  ),
  user: fc.nat(USERS.length - 1),
  group: fc.nat(GROUPS.length - 1),
  value: fc.nat(3),
});

/** Okta never gives an id out twice, so each deletion moves a slot on to a new one. */
export function orgChanger(org) {
  const generations = new Map();
  const current = (slot) => `${slot}${generations.get(slot) ?? ''}`;
  const retire = (slot) => generations.set(slot, `-${org.events.length}`);

  /** Makes the change, creating what it needs first, and gives the events that Okta would send. */
  return ({ kind, user: userSlot, group: groupSlot, value }) => {
    const seen = org.events.length;
    const [user, group] = [current(USERS[userSlot]), current(GROUPS[groupSlot])];
    if (!org.user(user)) org.createUser({ id: user, profile: { email: `user${userSlot}@x.example` } });
    if (!org.group(group)) org.createGroup({ id: group, name: `Group ${value}` });
    const changes = {
      retitle: () => org.updateUser(user, { title: value ? `Title ${value}` : null }),
      manage: () => org.updateUser(user, { managerId: `user${value}@x.example` }),
      suspend: () => org.suspendUser(user),
      deactivate: () => org.deactivateUser(user),
      activate: () => org.activateUser(user),
      delete: () => [org.deleteUser(user), retire(USERS[userSlot])],
      join: () => org.addMember(group, user),
      leave: () => org.removeMember(group, user),
      rename: () => org.updateGroup(group, { name: `Group ${value}` }),
      dissolve: () => [org.deleteGroup(group), retire(GROUPS[groupSlot])],
    };
    changes[kind]();
    return org.events.slice(seen);
  };
}

/** What the org holds, worked out from the double alone. */
export function truthOf(org) {
  const everyone = [...org.users()].map(([, user]) => user);
  const active = everyone.filter((user) => user.status === 'ACTIVE');
  const users = active.map(({ id, profile }) => {
    const groups = [...new Set([...org.groupsOf(id)].map(([, group]) => group.profile.name))].sort();
    const manager = everyone.find((other) => other.profile.email === profile.managerId)?.id;
    return [id, { groups, title: profile.title ?? undefined, manager }];
  });
  const groups = [...org.groups()].map(([, { id, profile }]) => {
    const members = [...org.members(id)].filter(([, user]) => user.status === 'ACTIVE').map(([, user]) => user.id);
    return [id, { name: profile.name, members: members.sort() }];
  });
  return { users: Object.fromEntries(users), groups: Object.fromEntries(groups), count: active.length };
}

/** The same facts, out of published data. */
export function factsIn({ users = {}, groups = {}, metadata } = {}) {
  const mapValues = (object, pick) =>
    Object.fromEntries(Object.entries(object).map(([id, record]) => [id, pick(record)]));
  return {
    users: mapValues(users, (user) => ({
      groups: user.groups,
      title: user.attributes?.title,
      manager: user.attributes?.manager,
    })),
    groups: mapValues(groups, ({ name, members }) => ({ name, members })),
    count: metadata?.user_count,
  };
}

/** Turns the guard off: in an org this small, a few random changes are a large share. */
export const NO_GUARD = { guard: { max_removed_percent: 100, max_blanked_percent: 100 } };
