// The main job, with nothing of ours in between but Pipwell: a directory decides a policy through OPAL.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { startEntraDouble } from '../../local/doubles/azure_ad/double.ts';
import { startOktaDouble } from '../../local/doubles/okta/double.ts';
import { oktaGroupId, oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { decision, GROUP_POLICY, heldBy, stopAfterAll, untilCurrent, untilDecision } from '../support/engine-rig.ts';
import { eventually } from '../support/eventually.ts';
import { startOpa } from '../support/opa.ts';
import { startOpal } from '../support/opal.ts';
import { startSlapd } from '../support/slapd.ts';
import { startStack } from '../support/stack.ts';
import { testDataDir } from '../support/test-data.ts';

const keep = stopAfterAll();
let stack;
let opal;
let opa;

async function addEngine(env?) {
  const engine = await keep(startOpa({ policies: { authz: GROUP_POLICY } }));
  await opal.addClient(engine, env);
  return engine;
}

/** Fires the rule until the connection's schedule has run once. */
async function scheduledRun({ id }) {
  await stack.call('POST', `/connections/${id}/schedule-sync`, { sync_frequency: '* * * * *' });
  const run = await eventually(
    async () => {
      await stack.tick();
      const [newest] = (await stack.call('GET', `/connections/${id}/sync-runs`)).body;
      expect(newest).toMatchObject({ trigger: 'schedule', status: 'success' });
      return newest;
    },
    { timeout: 150_000, interval: 2000 },
  );
  await stack.call('DELETE', `/connections/${id}/unschedule-sync`);
  return run;
}

beforeAll(async () => {
  stack = await keep(startStack());
  opal = await keep(startOpal(stack, { auth: true }));
  opa = await addEngine();
});

describe.concurrent('a directory, with OPAL authentication on', () => {
  it.skipIf(!testDataDir)(
    'OpenLDAP decides, a scheduled sync flips the decision, and a late client gets everything',
    async () => {
      const slapd = await keep(
        startSlapd({ ldif: readFileSync(join(testDataDir, 'ldap/planetexpress.ldif'), 'utf8') }),
      );
      const connection = await stack.connect(slapd.connection);
      expect(await stack.sync(connection.id)).toMatchObject({ status: 'success', added: 9 });
      const users = Object.values((await stack.data(connection.id)).users);
      const [fry, amy] = ['fry', 'amy'].map((name) => users.find((user) => user.attributes.username === name).id);
      await untilDecision(opa, connection, fry, 'ship_crew', true);
      expect(await decision(opa, connection, amy, 'ship_crew')).toBe(false);

      const people = 'ou=people,dc=planetexpress,dc=com';
      await slapd.modify(
        `dn: cn=ship_crew,${people}\nchangetype: modify\ndelete: member\nmember: cn=Philip J. Fry,${people}\n-\nadd: member\nmember: cn=Amy Wong+sn=Kroker,${people}\n`,
      );
      expect(await scheduledRun(connection)).toMatchObject({ mode: 'incremental', added: 0, removed: 0 });
      await untilDecision(opa, connection, fry, 'ship_crew', false);
      await untilDecision(opa, connection, amy, 'ship_crew', true);
      await untilCurrent(stack, await addEngine({ OPAL_DATA_TOPICS: 'policy_data:ldap:identity' }), connection);
    },
  );

  it('so does Okta, with 10,000 users', async () => {
    const okta = await keep(startOktaDouble({ generate: { users: 10_000 } }));
    const connection = await stack.connect({ ...okta.connection, namespace: 'large' });
    expect(await stack.sync(connection.id)).toMatchObject({ status: 'success', added: 10_200 });
    const { members } = (await stack.data(connection.id)).groups[oktaGroupId(1)];
    const outsider = Array.from({ length: 1000 }, (_, index) => oktaUserId(index)).find((id) => !members.includes(id));
    await untilDecision(opa, connection, members[0], 'Team 1', true);
    expect(await decision(opa, connection, outsider, 'Team 1')).toBe(false);

    okta.org.removeMember(oktaGroupId(1), members[0]);
    okta.org.addMember(oktaGroupId(1), outsider);
    expect(await scheduledRun(connection)).toMatchObject({ mode: 'incremental', changed: 2 });
    await untilDecision(opa, connection, members[0], 'Team 1', false);
    await untilDecision(opa, connection, outsider, 'Team 1', true);
    await untilCurrent(stack, await addEngine({ OPAL_DATA_TOPICS: `connection:${connection.id}` }), connection, {
      interval: 2000,
    });
  });
});

it('serves one policy from Okta and Entra ID side by side, and takes a deleted connection out of OPA', async () => {
  const [okta, entra] = [await keep(startOktaDouble()), await keep(startEntraDouble())];
  okta.org.createGroup({ name: 'Payments', members: [okta.org.createUser({ id: 'ana' }).id] });
  const entraAna = entra.tenant.addUser('ana');
  entra.tenant.addGroup('Payments', [entraAna]);
  const fromOkta = await stack.connect(okta.connection);
  const fromEntra = await stack.connect({
    provider: 'azure_ad',
    configuration: entra.configuration,
    credentials: entra.credentials,
  });
  await Promise.all([stack.sync(fromOkta.id), stack.sync(fromEntra.id)]);
  await untilDecision(opa, fromOkta, 'ana', 'Payments', true);
  await untilDecision(opa, fromEntra, entraAna, 'Payments', true);

  await stack.call('DELETE', `/connections/${fromOkta.id}`);
  await eventually(async () => expect(await heldBy(opa, fromOkta)).toEqual({}));
  expect(await decision(opa, fromEntra, entraAna, 'Payments')).toBe(true);
});

it("verifies the client's token on the config URL", async () => {
  const statusWith = async (token) =>
    (await fetch(`${opal.externalSourceUrl}${token ? `&token=${token}` : ''}`)).status;
  const tokens = [await opal.mint('client'), await opal.mint('datasource'), 'forged', undefined];
  expect(await Promise.all(tokens.map(statusWith))).toEqual([200, 401, 401, 401]);
});

it('publishes with the master token too, and says when a token is refused', async () => {
  const okta = await keep(startOktaDouble({ generate: { users: 3 } }));
  const { id } = await stack.connect(okta.connection);
  const publishWith = async (token) => {
    await stack.call('PUT', '/settings/policy-bridge', { url: opal.url, token });
    return (await stack.call('POST', `/connections/${id}/publish-to-policy-bridge`)).body;
  };
  expect(await publishWith('not-a-token')).toMatchObject({
    success: false,
    message: expect.stringContaining('refused the token'),
  });
  expect(await publishWith(opal.masterToken)).toMatchObject({
    success: true,
    'policy-bridge_response': { status: 'published' },
  });
});
