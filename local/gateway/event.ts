import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { ACCOUNT } from '../template.ts';
import type { RouteMatch } from './router.ts';

const TEXT_TYPES = /^(text\/|application\/(json|xml|javascript))/i;

export function splitTarget({ url = '' }: IncomingMessage): { rawPath: string; rawQueryString: string } {
  const [rawPath = '', ...query] = url.split('?');
  return { rawPath, rawQueryString: query.join('?') };
}

/** API Gateway's payload format 2.0. */
export function toEvent(request: IncomingMessage, body: Buffer, match: RouteMatch<unknown>): APIGatewayProxyEventV2 {
  const { routeKey, pathParameters } = match;
  const { rawPath, rawQueryString } = splitTarget(request);
  const query = new URLSearchParams(rawQueryString);
  const { cookie, ...headers } = Object.fromEntries(
    Object.entries(request.headersDistinct).map(([name, values = []]) => [name, values.join(',')]),
  );
  const sourceIp = request.socket.remoteAddress ?? '';
  const isBase64Encoded = body.length > 0 && !(TEXT_TYPES.test(headers['content-type'] ?? '') && isUtf8(body));
  const now = new Date();
  return {
    version: '2.0',
    routeKey,
    rawPath,
    rawQueryString,
    headers: { ...headers, 'x-forwarded-for': sourceIp, 'x-forwarded-proto': 'http' },
    ...(cookie && { cookies: cookie.split('; ') }),
    ...(query.size > 0 && {
      queryStringParameters: Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name).join(',')])),
    }),
    ...(Object.keys(pathParameters).length > 0 && { pathParameters }),
    ...(body.length > 0 && { body: body.toString(isBase64Encoded ? 'base64' : 'utf8') }),
    isBase64Encoded,
    requestContext: {
      accountId: ACCOUNT,
      apiId: 'local',
      domainName: headers.host ?? '',
      domainPrefix: 'local',
      requestId: randomUUID(),
      routeKey,
      stage: '$default',
      time: now.toISOString(),
      timeEpoch: now.getTime(),
      http: {
        method: request.method ?? '',
        path: rawPath,
        protocol: 'HTTP/1.1',
        sourceIp,
        userAgent: headers['user-agent'] ?? '',
      },
    },
  };
}
