import type { Template } from '../contract.ts';

export const template: Template = {
  name: 'REST API',
  description: 'Lists of records from any JSON API, described by configuration alone.',
  connectionType: 'api',
  authMethods: ['api_key', 'basic', 'oauth', 'none'],
  defaultConfiguration: {
    timeout: 30,
    batch_size: 100,
    collections: [{ name: 'users', path: '/users', record_path: 'data', key: 'id', paging: { style: 'offset' } }],
  },
  defaultSyncFrequency: 'hourly',
  supportsIncrementalSync: true,
  sampleFields: [{ name: 'id', type: 'string', description: 'The key; the other fields come from a live sample' }],
};
