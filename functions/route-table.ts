import { openApiDocument } from '../shared/api/openapi.ts';
import { API_ROOT, defineRoute, json, type Route } from '../shared/api/route.ts';
import { routes as admin } from './admin/routes.ts';
import { routes as engine } from './engine/routes.ts';
import { routes as lookup } from './lookup/routes.ts';
import { routes as webhook } from './webhook/routes.ts';

const openApiRoute = defineRoute({
  method: 'GET',
  path: `${API_ROOT}/openapi.json`,
  access: 'public',
  tag: 'Service',
  summary: 'Describe this API in OpenAPI 3.1',
  replies: { 200: ['application/json'] },
  handle: async ({ services }) => json(openApiDocument(Object.values(routeTable).flat(), services.settings.publicUrl)),
});

/** Every route, by the function that serves it. API Gateway's routes and the OpenAPI document come from here. */
export const routeTable: Record<'admin' | 'engine' | 'lookup' | 'webhook', Route[]> = {
  admin: [...admin, openApiRoute],
  engine,
  lookup,
  webhook,
};
