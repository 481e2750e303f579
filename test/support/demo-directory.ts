import { onTestFinished } from 'vitest';
import { populateOkta } from '../../local/demo-data.ts';
import { startOktaDouble } from '../../local/doubles/okta/double.ts';
import { memoryApi } from './memory-api.ts';

/** The demo's Okta org as a connection of an in-memory Pipwell, for one test. `call` is relative to the connection. */
export async function demoDirectory(configuration = {}) {
  const api = memoryApi();
  const okta = await startOktaDouble({ now: () => api.services.clock.now() });
  onTestFinished(() => okta.close());
  populateOkta(okta.org);

  async function connect(fields) {
    const { id } = await api.connect(fields);
    const call = (method, path, body, options) => api.call(method, `/connections/${id}${path}`, body, options);
    return { id, call, sync: (mode) => api.sync(id, mode) };
  }

  const directory = await connect({
    ...okta.connection,
    configuration: { ...okta.connection.configuration, ...configuration },
  });
  return { api, okta, connect, ...directory };
}
