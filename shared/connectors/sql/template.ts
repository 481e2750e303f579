import type { Template } from '../contract.ts';

export function sqlTemplate(name: string, description: string, port: number): Template {
  return {
    name,
    description,
    connectionType: 'database',
    authMethods: ['basic'],
    defaultConfiguration: { port, ssl: true, tables: [] },
    defaultSyncFrequency: 'hourly',
    supportsIncrementalSync: true,
    sampleFields: [
      { name: 'id', type: 'integer', description: 'The primary key', primaryKey: true, example: 42 },
      { name: 'owner_id', type: 'string', description: 'Who owns the resource', example: 'u7' },
      { name: 'classification', type: 'string', description: 'How sensitive it is', example: 'internal' },
      { name: 'updated_at', type: 'datetime', description: 'When the row changed', example: '2026-03-02T08:00:00Z' },
    ],
  };
}
