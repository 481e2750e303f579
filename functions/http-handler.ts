import middy from '@middy/core';
import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2, Context } from 'aws-lambda';
import type { Reply, Request, Route } from '../shared/api/route.ts';
import { refuseUnknownRoute, serve } from '../shared/api/serve.ts';
import type { Services } from '../shared/platform/ports.ts';
import { withTraceId } from '../shared/platform/trace.ts';

export type HttpHandler = middy.MiddyfiedHandler<
  APIGatewayProxyEventV2,
  APIGatewayProxyStructuredResultV2,
  Error,
  Context
>;

function toRequest(event: APIGatewayProxyEventV2): Request {
  return {
    method: event.requestContext.http.method,
    path: event.rawPath,
    headers: event.headers,
    params: event.pathParameters ?? {},
    query: Object.fromEntries(new URLSearchParams(event.rawQueryString)),
    body: Buffer.from(event.body ?? '', event.isBase64Encoded ? 'base64' : 'utf8'),
    sourceIp: event.requestContext.http.sourceIp,
    traceId: event.requestContext.requestId,
  };
}

function toResult({ status, headers, body }: Reply): APIGatewayProxyStructuredResultV2 {
  const isBase64Encoded = Buffer.isBuffer(body);
  return { statusCode: status, headers, isBase64Encoded, body: isBase64Encoded ? body.toString('base64') : body };
}

/** Serves routes behind API Gateway, which has already matched the path. */
export function httpHandler(services: Services, routes: Route[]): HttpHandler {
  const byKey = new Map(routes.map((route) => [`${route.method} ${route.path}`, route]));
  return middy<APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2, Error, Context>().handler(async (event) => {
    const request = toRequest(event);
    const route = byKey.get(event.routeKey);
    if (!route) return toResult(refuseUnknownRoute(request));
    return toResult(await withTraceId(request.traceId, () => serve(services, route, request)));
  });
}
