import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { follow } from '../../support/followed-source.ts';
import { memoryApi } from '../../support/memory-api.ts';
import { dnOf, entry, group, person, serve, tree } from './people.ts';

const OLD = ['createTimestamp: 20200101000000Z', 'modifyTimestamp: 20200101000000Z'];
const posix = (gid) => ['objectClass: posixAccount', 'uidNumber: 1', 'homeDirectory: /', `gidNumber: ${gid}`];
const connect = (api, { connection }) => follow(api, 'ldap', connection.configuration, connection.credentials);

test('publishes the standard attributes, with nested and POSIX groups', async () => {
  const { slapd } = await serve({
    ldif: tree(
      person('boss'),
      person(
        'ana',
        ...posix(100),
        'mail: ana@corp.example',
        'mail: ar@corp.example',
        'manager: CN=BOSS, DC=corp,DC=example',
      ),
      person('expired', 'objectClass: shadowAccount', 'shadowExpire: 1'),
      entry('staff', 'posixGroup', 'gidNumber: 100', 'memberUid: boss', 'cn: all staff'),
      group('inner', 'ana', 'expired', 'outer'),
      group('outer', 'inner'),
    ),
  });
  const { users, groups } = await (await connect(memoryApi(), slapd)).sync();
  const { ana, boss, ...others } = Object.fromEntries(Object.values(users).map((user) => [user.name, user]));
  expect(others).toEqual({});
  expect(ana).toMatchObject({
    email: 'ana@corp.example',
    groups: ['inner', 'outer', 'staff'],
    attributes: { username: 'ana', last_name: 'ana', manager: boss.id },
    last_updated: expect.stringMatching(/^20.*Z$/),
  });
  expect(boss.groups).toEqual(['staff']);
  expect(Object.values(groups).find(({ name }) => name === 'outer').members).toEqual([ana.id]);
});

const replace = (name, attribute, ...values) =>
  [
    `dn: ${dnOf(name)}`,
    'changetype: modify',
    `replace: ${attribute}`,
    ...values.map((value) => `${attribute}: ${value}`),
  ].join('\n');
const account = (name, ...lines) => person(name, ...posix(200), 'objectClass: shadowAccount', ...lines);

// Names come from a small pool, so that groups and managers often name an entry before or after it exists.
const CHANGES = {
  hire: ({ absent }) => absent && account(absent),
  retitle: ({ user, number }) => replace(user, 'title', `Title ${number}`),
  report: ({ user, anyone }) => replace(user, 'manager', dnOf(anyone)),
  toggle: ({ user, number }) => replace(user, 'shadowExpire', number % 2 ? '1' : '-1'),
  primary: ({ user, number }) => replace(user, 'gidNumber', number % 2 ? '100' : '200'),
  regroup: ({ team, anyone, number }) => replace(team, 'member', dnOf(anyone), dnOf(`team${number % 3}`)),
  relist: ({ anyone }) => replace('staff', 'memberUid', anyone),
  delete: ({ spare }) => spare && `dn: ${dnOf(spare)}\nchangetype: delete`,
};

async function apply(slapd, present, [change, first, second]) {
  const pool = Array.from({ length: 7 }, (_, index) => `user${index}`);
  const pick = (names) => names[first % names.length];
  const choice = {
    user: pick([...present]),
    spare: pick([...present].slice(1)),
    absent: pick(pool.filter((name) => !present.has(name))),
    anyone: pool[second % pool.length],
    team: `team${first % 3}`,
    number: second,
  };
  const ldif = CHANGES[change](choice);
  if (ldif) await slapd.modify(ldif);
  if (ldif && change === 'hire') present.add(choice.absent);
  if (ldif && change === 'delete') present.delete(choice.spare);
}

test('after random changes, incremental syncs give what a fresh full sync gives', async () => {
  const change = fc.tuple(fc.constantFrom(...Object.keys(CHANGES)), fc.nat(99), fc.nat(99));
  const rounds = fc.array(fc.array(change, { minLength: 1, maxLength: 4 }), { minLength: 5, maxLength: 5 });
  const modes = new Set();
  const property = fc.asyncProperty(rounds, async (series) => {
    const present = new Set(['user0', 'user1', 'user2', 'user3']);
    const { slapd } = await serve({
      ldif: tree(
        ...[...present].map((name) => account(name, `manager: ${dnOf('user4')}`, ...OLD)),
        ...[0, 1, 2].map((index) => [group(`team${index}`, `user${index}`, `user${index + 4}`), ...OLD].join('\n')),
        entry('staff', 'posixGroup', 'gidNumber: 100', 'memberUid: user5', ...OLD),
      ),
    });
    const api = memoryApi();
    const source = await connect(api, slapd);
    await source.sync();
    for (const changes of series) {
      for (const step of changes) await apply(slapd, present, step);
      const { run_id } = (await api.call('POST', `/connections/${source.id}/trigger-sync?mode=incremental`)).body;
      await api.drain();
      modes.add((await api.call('GET', `/connections/${source.id}/sync-runs/${run_id}`)).body.mode);
      expect(await source.data()).toEqual(await (await connect(memoryApi(), slapd)).sync());
    }
    await slapd.stop();
  });
  await fc.assert(property, { seed: 7, numRuns: 10 });
  expect(modes).toContain('incremental');
});
