import { test } from 'vitest';
import { startServiceNowDouble } from '../../../local/doubles/servicenow/double.ts';
import { conformanceCases, ODD_IDS } from '../../../shared/connectors/conformance/index.ts';
import { servicenowConnector } from '../../../shared/connectors/servicenow/connector.ts';
import { addUser } from './fixture.ts';

const NAMES = { paged: ['Ana', 'Ben', 'Cai', 'Dev'], empty: [], 'odd-ids': ODD_IDS };

const cases = conformanceCases({
  connector: servicenowConnector,
  async start(content) {
    const { instance, configuration, credentials, close } = await startServiceNowDouble({ pageSize: 3 });
    const users = NAMES[content].map((name, index) => addUser(instance, name, { active: index !== 1 }));
    const group = instance.insert('sys_user_group', { sys_id: 'my_custom.group-1', name: 'Network' });
    for (const user of users) instance.insert('sys_user_grmember', { user, group });
    return { configuration, credentials, close, ids: { users, groups: [group] } };
  },
});

for (const { name, run } of cases) test(name, run);
