import { newUser, type OktaUser, oktaUserId } from './shapes.ts';

export interface OrgShape {
  users: number;
  /** Everyone included. Default: one for every 50 users. */
  groups?: number;
  seed?: number;
}

const FIRST_NAMES = ['Ana', 'Bo', 'Chidi', 'Dara', 'Emil', 'Farah', 'Goro', 'Hana', 'Inês', 'Jon', 'Kavya'];
const LAST_NAMES = ['Reis', 'Lind', 'Okafor', 'Novak', 'Haddad', 'Sato', 'Müller', 'Rao', 'Silva'];
const DEPARTMENTS = ['Finance', 'Engineering', 'Sales', 'Support', 'Legal', 'Operations'];
const TITLES = ['Analyst', 'Engineer', 'Manager', 'Director', 'Specialist'];
const REPORTS_PER_MANAGER = 8;
const GROUPS_BESIDES_EVERYONE = 4;

/** A number below `bound` that depends only on its inputs, so that no user has to be kept in memory. */
function draw(seed: number, position: number, purpose: number, bound: number): number {
  let mixed = Math.imul(position + 1, 0x9e3779b1) ^ Math.imul(seed * 16 + purpose + 1, 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x7feb352d);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b);
  return ((mixed ^ (mixed >>> 16)) >>> 0) % bound;
}

export function generateUser({ seed = 1 }: OrgShape, position: number, at: string): OktaUser {
  const pick = (values: string[], purpose: number) => values[draw(seed, position, purpose, values.length)] ?? null;
  const email = `user${position}@corp.example`;
  const profile = {
    login: email,
    email,
    firstName: pick(FIRST_NAMES, 0),
    lastName: pick(LAST_NAMES, 1),
    department: pick(DEPARTMENTS, 2),
    title: pick(TITLES, 3),
    mobilePhone: null,
    managerId: position === 0 ? null : oktaUserId(Math.floor((position - 1) / REPORTS_PER_MANAGER)),
    clearance: 1 + draw(seed, position, 4, 5),
  };
  return newUser(oktaUserId(position), profile, at);
}

/** Each group's members by position, ascending. The first group holds everybody. */
export function generateMemberships({ users, groups = Math.ceil(users / 50), seed = 1 }: OrgShape): number[][] {
  const lists = Array.from({ length: groups }, (): number[] => []);
  for (let position = 0; position < users; position++) {
    lists[0]?.push(position);
    for (let turn = 0; turn < GROUPS_BESIDES_EVERYONE && groups > 1; turn++) {
      const list = lists[1 + draw(seed, position, 5 + turn, groups - 1)];
      if (list?.at(-1) !== position) list?.push(position);
    }
  }
  return lists;
}
