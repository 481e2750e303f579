import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { type LocalFunction, MAX_PAYLOAD_BYTES } from '../lambda/local-function.ts';
import { closeServer, KEEP_ALIVE_MS, listenOnLoopback } from '../loopback.ts';
import { splitTarget, toEvent } from './event.ts';
import { createRouter, type Router } from './router.ts';

/** API Gateway's limit on the request line and the headers together. */
const MAX_HEAD_BYTES = 10_240;
/** Past its own limit Node resets the connection, and the caller may never see why. */
const READ_HEAD_BYTES = 1024 * 1024;
const HEALTH_PATH = '/healthz';

type Integration = Pick<LocalFunction, 'invoke'>;

export interface Gateway {
  url: string;
  /** Starts to serve these route keys. Until then every call gets a 503. */
  route(integrations: Map<string, Integration>): void;
  /** Lets the health check through, which is how callers learn that the stack is ready. */
  reportReady(): void;
  close(): Promise<void>;
}

export async function startGateway(port: number): Promise<Gateway> {
  let router: Router<Integration> | undefined;
  let isReady = false;

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { rawPath } = splitTarget(request);
    const body = await readBody(request);
    if (!router || (rawPath === HEALTH_PATH && !isReady)) {
      return refuse(response, 503, 'starting', 'Pipwell is still starting. Try again in a moment.');
    }
    if ([request.url, ...request.rawHeaders].join('').length > MAX_HEAD_BYTES) {
      return refuse(response, 431, 'head_too_large', "The URL and headers exceed API Gateway's 10 KB. Send less.");
    }
    const match = router(request.method ?? '', rawPath);
    if (!match) return refuse(response, 404, 'not_found', 'No route has this method and path.');
    const event = body && toEvent(request, body, match);
    if (!event || Buffer.byteLength(JSON.stringify(event)) > MAX_PAYLOAD_BYTES) {
      return refuse(response, 413, 'too_large', "The request exceeds Lambda's 6 MB. Send less.");
    }
    const result = await match.target.invoke<APIGatewayProxyStructuredResultV2>(event);
    response.statusCode = result.statusCode ?? 200;
    for (const [name, value] of Object.entries(result.headers ?? {})) response.setHeader(name, String(value));
    response.setHeader('apigw-requestid', event.requestContext.requestId);
    response.end(Buffer.from(result.body ?? '', result.isBase64Encoded ? 'base64' : 'utf8'));
  }

  const limits = { maxHeaderSize: READ_HEAD_BYTES, keepAliveTimeout: KEEP_ALIVE_MS };
  const server = createServer(limits, (request, response) => {
    serve(request, response).catch((error: unknown) => {
      if (error instanceof URIError) refuse(response, 400, 'bad_path', 'The path is not percent-encoded UTF-8.');
      else refuse(response, 500, 'function_failed', 'The function failed or ran out of time. Its log has the cause.');
    });
  });
  const url = await listenOnLoopback(server, port).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'EADDRINUSE' ? new Error(`Port ${port} is taken. Set PIPWELL_PORT to a free one.`) : error;
  });

  return {
    url,
    route(integrations) {
      router = createRouter(integrations);
    },
    reportReady() {
      isReady = true;
    },
    close: () => closeServer(server),
  };
}

/** Undefined if it is too large. The rest is still read, since many clients see no reply until they have sent all. */
async function readBody(request: IncomingMessage): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_PAYLOAD_BYTES) chunks.push(chunk);
  }
  return size <= MAX_PAYLOAD_BYTES ? Buffer.concat(chunks) : undefined;
}

function refuse(response: ServerResponse, status: number, code: string, detail: string): void {
  response.writeHead(status, { 'content-type': 'application/problem+json' });
  response.end(JSON.stringify({ status, title: STATUS_CODES[status], detail, code }));
}
