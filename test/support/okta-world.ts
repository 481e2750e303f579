import { onTestFinished } from 'vitest';
import { startOktaDouble } from '../../local/doubles/okta/double.ts';
import { memoryApi } from './memory-api.ts';

/** Three people in two groups. Ana reports to Cy. */
export function smallOrg(org) {
  org.createUser({ id: 'cy', profile: { email: 'cy@corp.example', department: 'Board' } });
  org.createUser({
    id: 'ana',
    profile: { email: 'ana@corp.example', department: 'Finance', managerId: 'cy@corp.example' },
  });
  org.createUser({ id: 'bo', profile: { email: 'bo@corp.example', department: 'Sales' } });
  org.createGroup({ id: 'payments', name: 'Payments', members: ['ana'] });
  org.createGroup({ id: 'staff', name: 'Staff', members: ['ana', 'bo', 'cy'] });
}

/** Posts events as Okta's hook does. */
export function postHook(api, connection, org, ...events) {
  const headers = { authorization: connection.webhook_secret };
  return api.call('POST', connection.webhook_url, org.hookBody(...events), { key: null, headers });
}

/** The product in memory with a connected Okta double on the same clock, closed when the test ends. */
export async function oktaWorld({
  api = memoryApi(),
  fill = smallOrg,
  fields = {},
  configuration = {},
  ...options
} = {}) {
  const { clock } = api.services;
  const okta = await startOktaDouble({ now: clock.now, ...options });
  onTestFinished(() => okta.close());
  const { org } = okta;
  if (!options.generate) fill(org);
  const connection = await api.connect({
    ...okta.connection,
    configuration: { ...okta.connection.configuration, ...configuration },
    ...fields,
  });
  const { id } = connection;
  return {
    api,
    clock,
    okta,
    org,
    connection,
    id,
    /** A call to a route under this connection. */
    call: (method: string, path = '', body?, more?) => api.call(method, `/connections/${id}${path}`, body, more),
    sync(mode = 'full') {
      clock.advance(1000);
      return api.sync(id, mode);
    },
    data: () => api.data(id),
    async hook(...events) {
      const reply = await postHook(api, connection, org, ...events);
      await api.drain();
      return reply;
    },
  };
}

/** Runs `action` just before the nth call of a service's method that `matches`. */
export function before(port, method: string, matches, action, nth = 1) {
  const original = port[method];
  let seen = 0;
  port[method] = async (...parameters) => {
    if (matches(...parameters) && ++seen === nth) {
      port[method] = original;
      await action();
    }
    return original(...parameters);
  };
}

export const revisionCount = ({ api, id }) => api.services.table.partitions.get(`revision#${id}`)?.size ?? 0;
