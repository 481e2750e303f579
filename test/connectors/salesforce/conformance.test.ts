import { test } from 'vitest';
import { startSalesforceDouble } from '../../../local/doubles/salesforce/double.ts';
import { conformanceCases, ODD_IDS } from '../../../shared/connectors/conformance/index.ts';
import { salesforceConnector } from '../../../shared/connectors/salesforce/connector.ts';
import { addUser } from './fixture.ts';

const NAMES = { paged: ['Ana', 'Ben', 'Cai', 'Dev'], empty: [], 'odd-ids': ODD_IDS };

const cases = conformanceCases({
  connector: salesforceConnector,
  async start(content) {
    const { org, configuration, credentials, close } = await startSalesforceDouble({ pageSize: 3 });
    const users = NAMES[content].map((name, index) => addUser(org, name, { IsActive: index !== 1 }));
    const accounts = [org.create('Account', { Name: 'Acme' })];
    return { configuration, credentials, close, ids: { users, accounts, contacts: [] } };
  },
});

for (const { name, run } of cases) test(name, run);
