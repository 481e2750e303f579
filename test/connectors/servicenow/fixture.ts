import { onTestFinished } from 'vitest';
import { startServiceNowDouble } from '../../../local/doubles/servicenow/double.ts';
import { servicenowConnector } from '../../../shared/connectors/servicenow/connector.ts';
import { HOUR } from '../../../shared/time.ts';
import { openSource } from '../../support/source.ts';

export function addUser(instance, name, values = {}) {
  return instance.insert('sys_user', { name, email: `${name.toLowerCase()}@corp.example`, ...values });
}

/** One user, in one group and with one role. */
export function addDirectory(instance) {
  const user = addUser(instance, 'Ana');
  const group = instance.insert('sys_user_group', { name: 'Network' });
  const role = instance.insert('sys_user_role', { name: 'itil' });
  const membership = instance.insert('sys_user_grmember', { user, group });
  const holding = instance.insert('sys_user_has_role', { user, role, state: 'active' });
  return { user, group, role, membership, holding };
}

/** A double on a clock of its own, closed with the test. `settle()` moves past every overlap. */
export async function startInstance(options = {}) {
  const clock = { time: Date.UTC(2026, 2, 2, 8) };
  const now = () => clock.time;
  const double = await startServiceNowDouble({ now, ...options });
  onTestFinished(() => double.close());
  return {
    double,
    instance: double.instance,
    clock,
    settle() {
      clock.time += HOUR;
    },
    open: (configuration = {}, rest = {}) =>
      openSource(servicenowConnector, {
        configuration: { ...double.configuration, ...configuration },
        credentials: double.credentials,
        now,
        ...rest,
      }),
  };
}
