import type { Collection, Template } from '../contract.ts';

export const template: Template = {
  name: 'OpenAPI',
  description: 'The endpoints and data models of an API, from its Swagger 2.0, OpenAPI 3.0 or OpenAPI 3.1 spec.',
  connectionType: 'api',
  authMethods: ['none', 'api_key'],
  defaultConfiguration: {},
  defaultSyncFrequency: 'daily',
  supportsIncrementalSync: false,
  sampleFields: [
    { name: 'path', type: 'string', description: 'The path as the spec writes it', example: '/users/{id}' },
    { name: 'method', type: 'string', description: 'The HTTP method', example: 'GET' },
    { name: 'operation_id', type: 'string', description: 'The name of the operation', example: 'getUser' },
    { name: 'security', type: 'array', description: 'The schemes and scopes that let a caller in' },
    { name: 'parameters', type: 'array', description: 'The name, place and type of each parameter' },
    { name: 'deprecated', type: 'boolean', description: 'Whether the operation is deprecated', example: false },
  ],
};

export const collections: Collection[] = [
  {
    name: 'endpoints',
    rules: {
      'api.path': 'path',
      'api.method': 'method',
      'api.operation_id': 'operation_id',
      'api.security': 'security',
      'api.parameters': 'parameters',
      'api.rate_limit': 'rate_limit',
      'api.deprecated': 'deprecated',
      'api.anonymous': 'anonymous',
      'api.base_path': 'base_path',
      'api.summary': 'summary',
      'api.tags': 'tags',
    },
  },
  {
    name: 'schemas',
    rules: {
      name: 'name',
      type: 'type',
      description: 'description',
      enum: 'enum',
      required: 'required',
      properties: 'properties',
    },
  },
];
