import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '@okta/okta-sdk-nodejs';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { expect, test, vi } from 'vitest';
import { OktaOrg } from '../../../local/doubles/okta/org.ts';
import { oktaGroupId, oktaUserId } from '../../../local/doubles/okta/shapes.ts';
import { testDataDir } from '../../support/test-data.ts';
import { setUp } from './set-up.ts';

test("Okta's own client reads the double", async () => {
  for (const name of ['https_proxy', 'HTTPS_PROXY']) vi.stubEnv(name, undefined);
  const { okta, org } = await setUp({ generate: { users: 7, groups: 3 }, pageSize: 3 });
  org.deactivateUser(oktaUserId(6));
  const client = new Client({ orgUrl: okta.url, token: okta.settings.apiToken, cacheMiddleware: null });
  const ids = async (listing) => (await Array.fromAsync(await listing)).filter(Boolean).map(({ id }) => id);

  expect(await ids(client.userApi.listUsers())).toHaveLength(6);
  expect(await ids(client.userApi.listUsers({ search: 'status eq "DEPROVISIONED"' }))).toEqual([oktaUserId(6)]);
  expect(await ids(client.groupApi.listGroups())).toHaveLength(3);
  expect(await ids(client.groupApi.listGroupUsers({ groupId: oktaGroupId(0) }))).toHaveLength(7);
  expect((await client.userApi.getUser({ userId: oktaUserId(2) })).profile.email).toBe('user2@corp.example');
  await expect(client.userApi.getUser({ userId: 'nobody' })).rejects.toMatchObject({ errorCode: 'E0000007' });
});

test.skipIf(!testDataDir)("its replies fit Okta's specification (skipped without PIPWELL_TEST_DATA)", async () => {
  const text = readFileSync(join(testDataDir, 'okta', 'management-subset.json'), 'utf8');
  // OpenAPI allows `nullable` without a type; the validator does not.
  const specification = JSON.parse(text, (_, value) =>
    value?.nullable && !value.type ? { ...value, nullable: undefined } : value,
  );
  const ajv = addFormats(new Ajv({ strict: false, logger: false })).addSchema(
    { components: specification.components },
    'okta',
  );
  const { okta, org } = await setUp({ generate: { users: 3 } });
  const [user, group] = [oktaUserId(1), oktaGroupId(0)];
  org.setFactors(user, [{ factorType: 'push', status: 'ACTIVE' }]);

  const schemas = {
    users: 'User',
    [`users/${user}`]: 'UserGetSingleton',
    [`users/${user}/groups`]: 'Group',
    [`users/${user}/factors`]: 'UserFactor',
    groups: 'Group',
    [`groups/${group}`]: 'Group',
    [`groups/${group}/users`]: 'User',
    'meta/schemas/user/default': 'UserSchema',
    'meta/schemas/group/default': 'GroupSchema',
    logs: 'LogEvent',
  };
  for (const [path, name] of Object.entries(schemas)) {
    const reply = await fetch(`${okta.url}/api/v1/${path}`, {
      headers: { authorization: `SSWS ${okta.settings.apiToken}` },
    });
    const items = [await reply.json()].flat();
    expect([path, reply.status, items.length > 0]).toEqual([path, 200, true]);
    const validate = ajv.getSchema(`okta#/components/schemas/${name}`);
    for (const item of items) expect(validate(item) || validate.errors, path).toBe(true);
    expect(validate('not an object'), path).toBe(false);
  }
});

test('a generated org follows its seed, with about five groups a user', () => {
  const memberships = (seed) => {
    const org = new OktaOrg({ generate: { users: 2000, seed } });
    return [...org.groups()].map(([, { id }]) => [...org.members(id)].length);
  };
  const sizes = memberships(1);
  expect([sizes.length, sizes[0]]).toEqual([40, 2000]);
  expect(sizes.reduce((sum, size) => sum + size) / 2000).toBeCloseTo(5, 0);
  expect(memberships(1)).toEqual(sizes);
  expect(memberships(2)).not.toEqual(sizes);
});
