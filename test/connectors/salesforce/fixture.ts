import { onTestFinished } from 'vitest';
import { startSalesforceDouble } from '../../../local/doubles/salesforce/double.ts';
import { salesforceConnector } from '../../../shared/connectors/salesforce/connector.ts';
import { HOUR } from '../../../shared/time.ts';
import { openSource } from '../../support/source.ts';

export function addUser(org, name, values = {}) {
  return org.create('User', { Name: name, Email: `${name.toLowerCase()}@corp.example`, ...values });
}

/** A double on a clock of its own, closed with the test. `settle()` moves past every overlap. */
export async function startOrg(options = {}) {
  const clock = { time: Date.UTC(2026, 2, 2, 8, 0, 10) };
  const now = () => clock.time;
  const double = await startSalesforceDouble({ now, ...options });
  onTestFinished(() => double.close());
  return {
    double,
    org: double.org,
    clock,
    settle() {
      clock.time += HOUR;
    },
    open: (configuration = {}, rest = {}) =>
      openSource(salesforceConnector, {
        configuration: { ...double.configuration, ...configuration },
        credentials: double.credentials,
        now,
        ...rest,
      }),
    queries: () => double.requests.flatMap(({ query }) => query.get('q') ?? []),
  };
}
