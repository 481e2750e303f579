import { expect } from 'vitest';

/** Connects `memoryApi()` to a double. */
export async function follow(api, provider, configuration, credentials) {
  const { id, webhook_secret } = await api.connect({ provider, configuration, credentials });

  async function data() {
    const { metadata, ...collections } = await api.data(id);
    return collections;
  }

  return {
    id,
    data,
    /** Gives the data after a run that succeeded in this mode. */
    async sync(mode = 'full') {
      const run = await api.sync(id, mode);
      expect(run, JSON.stringify(run)).toMatchObject({ status: 'success', mode });
      return data();
    },
    /** Gives the data after a webhook has been handled. */
    async notify(body) {
      const reply = await api.call('POST', `/webhooks/${provider}/${id}`, body, { key: webhook_secret });
      expect(reply.status).toBe(200);
      await api.drain();
      return data();
    },
  };
}
