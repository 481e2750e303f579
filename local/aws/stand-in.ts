import type { IncomingHttpHeaders, ServerResponse } from 'node:http';

export interface AwsRequest {
  method: string;
  /** The path and query, as sent. */
  target: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

/** Answers the calls of one AWS service. None listens by itself: the endpoint passes on what it has checked. */
export interface StandIn {
  serve(request: AwsRequest, response: ServerResponse): Promise<void>;
  close?(): Promise<void>;
}

/** The services, by their name in a signature's scope. */
export type ServiceName = 'dynamodb' | 's3' | 'sqs' | 'secretsmanager' | 'events';
export type StandIns = Record<ServiceName, StandIn>;

export class AwsError extends Error {
  constructor(type: string, message: string) {
    super(message);
    this.name = type;
  }
}

/** The operation of a call in AWS's JSON protocol. */
export function operationOf({ headers }: AwsRequest): string {
  return String(headers['x-amz-target']).split('.').at(-1) ?? '';
}

export function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/x-amz-json-1.1' }).end(JSON.stringify(body));
}

/** A service that speaks AWS's JSON protocol. */
export function jsonService(operations: Record<string, (input: never) => Promise<object>>): StandIn {
  return {
    async serve(request, response) {
      try {
        const operation = operations[operationOf(request)];
        if (!operation) throw new AwsError('UnknownOperationException', `No stand-in for ${operationOf(request)}.`);
        sendJson(response, 200, await operation(JSON.parse(request.body.toString()) as never));
      } catch (error) {
        if (!(error instanceof AwsError)) throw error;
        sendJson(response, 400, { __type: error.name, message: error.message });
      }
    },
  };
}
