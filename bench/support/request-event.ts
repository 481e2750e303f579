import { randomUUID } from 'node:crypto';
import { API_ROOT } from '../../shared/api/route.ts';

/** API Gateway's event, for a function that is called without the gateway. */
export function requestEvent(
  method: string,
  route: string,
  parameters: Record<string, string | number>,
  headers: Record<string, string>,
  { query = '', body }: { query?: string; body?: object } = {},
): object {
  return {
    routeKey: `${method} ${API_ROOT}${route}`,
    rawPath: API_ROOT + route.replace(/\{(\w+)\}/g, (_, name) => String(parameters[name])),
    rawQueryString: query,
    pathParameters: Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, String(value)])),
    headers,
    body: body && JSON.stringify(body),
    requestContext: { requestId: randomUUID(), http: { method, sourceIp: '127.0.0.1' } },
  };
}
