import { onTestFinished } from 'vitest';
import { startServiceNowDouble } from '../../local/doubles/servicenow/double.ts';
import { startWorkdayDouble } from '../../local/doubles/workday/double.ts';
import { oktaWorld } from '../support/okta-world.ts';

export const BY_EMAIL = { local: 'email', remote: 'email' };
export const BY_ASSIGNEE = { collection: 'tables.incident', local: 'assigned_to.email', remote: 'email' };

const WORKERS = [
  { employeeId: '007', email: 'Ana@Corp.Example', title: 'Controller', columns: { Badge: '8' } },
  { employeeId: '8', email: 'bo@corp.example', title: 'Seller', columns: { Badge: '007' } },
];

/** Connects a further source to the directory's Pipwell, correlated with the directory where `rule` is given. */
export async function follower(directory, { configuration, ...fields }, rule) {
  const { api } = directory;
  const withRule = (next) => ({ ...configuration, correlate: next && { connection_id: directory.id, ...next } });
  const connection = await api.connect({ connection_type: 'hr', ...fields, configuration: withRule(rule) });
  const call = (method, path = '', body?) => api.call(method, `/connections/${connection.id}${path}`, body);
  return {
    ...connection,
    call,
    correlate: (next?) => call('PUT', '', { configuration: withRule(next) }),
    sync: (mode?) => api.sync(connection.id, mode),
    data: () => api.data(connection.id),
  };
}

/** A synced directory of Ana, Bo and Cy, and an HR source that knows Ana and Bo and is not yet synced. */
export async function hrWorld(rule = BY_EMAIL, workers = WORKERS) {
  const directory = await oktaWorld();
  await directory.sync();
  const workday = await startWorkdayDouble({ workers });
  onTestFinished(() => workday.close());
  const { configuration, credentials } = workday;
  const hr = await follower(directory, { provider: 'workday', configuration, credentials }, rule ?? undefined);
  return {
    api: directory.api,
    directory,
    workday,
    hr,
    /** Each published key with the source's id of its record. */
    async pairs() {
      const { employees } = await hr.data();
      return Object.fromEntries(Object.entries(employees).map(([key, { id }]) => [key, id]));
    },
    async numberUsers(numbers) {
      for (const [id, employeeNumber] of Object.entries(numbers)) directory.org.updateUser(id, { employeeNumber });
      await directory.call('PUT', '/mappings', { mappings: { 'user.employee_number': 'employeeNumber' } });
      await directory.sync();
    },
  };
}

/** The directory, and a synced source with webhooks in which Ana and Bo each have an incident that Cy reported. */
export async function deskWorld(rule?) {
  const directory = await oktaWorld();
  await directory.sync();
  const servicenow = await startServiceNowDouble({ now: directory.clock.now });
  onTestFinished(() => servicenow.close());
  const { instance, credentials } = servicenow;
  const addUser = (name) => instance.insert('sys_user', { email: `${name}@corp.example` });
  const users = { ana: addUser('ana'), bo: addUser('bo'), cy: addUser('cy') };
  const assign = (assigned_to) => instance.insert('incident', { assigned_to, caller_id: users.cy, priority: 1 });
  const incidents = { ana: assign(users.ana), bo: assign(users.bo) };
  const configuration = { ...servicenow.configuration, tables: [{ name: 'incident', columns: ['priority'] }] };
  const desk = await follower(directory, { provider: 'servicenow', configuration, credentials }, rule);
  await desk.sync();
  return {
    directory,
    instance,
    desk,
    users,
    incidents,
    keys: async () => Object.keys((await desk.data()).tables.incident).sort(),
    async notify(sys_id) {
      await directory.api.call('POST', desk.webhook_url, { table: 'incident', sys_id }, { key: desk.webhook_secret });
      await directory.api.drain();
    },
  };
}
