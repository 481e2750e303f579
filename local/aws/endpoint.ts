import { randomBytes } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { closeServer, KEEP_ALIVE_MS, listenOnLoopback } from '../loopback.ts';
import { REGION } from '../template.ts';
import { parseS3Call } from './s3.ts';
import { verifySignature } from './signature.ts';
import { type AwsRequest, operationOf, type ServiceName, type StandIns, sendJson } from './stand-in.ts';

export interface AwsCall {
  /** The function whose credentials signed it. */
  caller: string;
  service: ServiceName;
  operation: string;
  /** The call's parameters. For S3: `Bucket`, and `Key` or `Prefix`. */
  input: Record<string, unknown>;
  /** The request's body as sent. */
  body: Buffer;
  status: number;
  /** The reply's size on the wire, headers included. */
  replyBytes: number;
}

export interface ClientConfiguration {
  endpoint: string;
  region: string;
  credentials: { accessKeyId: string; secretAccessKey: string };
}

export interface AwsEndpoint {
  url: string;
  /** For an SDK client in this process. */
  configurationFor(caller: string): ClientConfiguration;
  /** The variables that point an ordinary SDK client here, and nowhere else. */
  environmentFor(caller: string): Record<string, string>;
  close(): Promise<void>;
}

const ENDPOINT_VARIABLES = ['DYNAMODB', 'S3', 'SQS', 'SECRETS_MANAGER', 'EVENTBRIDGE'];

/** The one door to the stand-ins. It lets in only calls signed with a key that is new at each start. */
export async function startAwsEndpoint(standIns: StandIns, onCall?: (call: AwsCall) => void): Promise<AwsEndpoint> {
  const secretAccessKey = randomBytes(30).toString('base64');

  async function serve(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const head = { method: incoming.method ?? '', target: incoming.url ?? '', headers: incoming.headers };
    const signer = verifySignature(head, secretAccessKey);
    // A web page sends Origin, or after DNS rebinding its own name as Host. It may follow only a presigned URL.
    const isFromPage = `http://${head.headers.host}` !== url || (head.headers.origin && !signer?.isPresigned);
    if (!signer || isFromPage || !Object.hasOwn(standIns, signer.service)) {
      return sendJson(response, 403, { __type: 'AccessDeniedException', message: 'Only the local stack may call.' });
    }
    const service = signer.service as ServiceName;
    const request = { ...head, body: await buffer(incoming) };
    if (onCall) {
      const { socket } = incoming;
      const bytesBefore = socket.bytesWritten;
      response.on('close', () => {
        const outcome = { status: response.statusCode, replyBytes: socket.bytesWritten - bytesBefore };
        onCall({ caller: signer.accessKeyId, service, body: request.body, ...describe(service, request), ...outcome });
      });
    }
    await standIns[service].serve(request, response);
  }

  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (incoming, response) => {
    serve(incoming, response).catch((error: unknown) => {
      if (response.headersSent) response.destroy();
      else sendJson(response, 500, { __type: 'InternalFailure', message: String(error) });
    });
  });
  const url = await listenOnLoopback(server);

  return {
    url,
    configurationFor: (accessKeyId) => ({
      endpoint: url,
      region: REGION,
      credentials: { accessKeyId, secretAccessKey },
    }),
    environmentFor: (caller) => ({
      ...Object.fromEntries(ENDPOINT_VARIABLES.map((service) => [`AWS_ENDPOINT_URL_${service}`, url])),
      AWS_REGION: REGION,
      AWS_ACCESS_KEY_ID: caller,
      AWS_SECRET_ACCESS_KEY: secretAccessKey,
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_CONFIG_FILE: '/dev/null',
      AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
    }),
    async close() {
      await closeServer(server);
      for (const standIn of Object.values(standIns)) await standIn.close?.();
    },
  };
}

function describe(service: ServiceName, request: AwsRequest): Pick<AwsCall, 'operation' | 'input'> {
  if (service !== 's3') return { operation: operationOf(request), input: JSON.parse(request.body.toString()) };
  const { operation, bucket, key, query } = parseS3Call(request);
  return { operation, input: key ? { Bucket: bucket, Key: key } : { Bucket: bucket, Prefix: query.get('prefix') } };
}
