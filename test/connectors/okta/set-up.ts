import { onTestFinished } from 'vitest';
import { startOktaDouble } from '../../../local/doubles/okta/double.ts';
import { oktaConnector } from '../../../shared/connectors/okta/connector.ts';
import { openSource } from '../../support/source.ts';

/** A double and a source that share a clock, which sleeping moves. `lead` puts the source's clock ahead. */
export async function setUp({ configuration, credentials, lead = 0, ...options } = {}) {
  const clock = { time: Date.now() };
  const okta = await startOktaDouble({ now: () => clock.time, ...options });
  onTestFinished(okta.close);
  const source = openSource(oktaConnector, {
    configuration: { ...okta.connection.configuration, ...configuration },
    credentials: credentials ?? okta.connection.credentials,
    now: () => clock.time + lead,
    sleep: (milliseconds) => (clock.time += milliseconds),
  });
  return { okta, org: okta.org, source, clock };
}

export const always = (match, reply) => ({ match, times: Infinity, reply });
