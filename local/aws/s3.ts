import { createHash } from 'node:crypto';
import { mkdir, open, readdir, rm } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import { DRAFT_SUFFIX, readIfPresent, writeWhole } from '../files.ts';
import type { AwsRequest, StandIn } from './stand-in.ts';

const PAGE_SIZE = 1000;
/** Room for a key of 1,024 bytes and 2 KB of metadata. */
const MAX_HEADING_BYTES = 8192;
const KEPT_HEADERS = /^(content-type|content-encoding|cache-control|x-amz-meta-.+)$/;

/** The first line of an object's file. The rest is its body. */
interface Heading {
  /** `<bucket>/<key>` */
  path: string;
  modifiedAt: string;
  headers: Record<string, string>;
}

export interface S3Call {
  operation: string;
  bucket: string;
  key: string;
  query: URLSearchParams;
}

const OBJECT_OPERATIONS: Record<string, string> = { GET: 'GetObject', PUT: 'PutObject', DELETE: 'DeleteObject' };
const BUCKET_OPERATIONS: Record<string, string> = { GET: 'ListObjectsV2', PUT: 'CreateBucket' };

/** The SDK puts the bucket in the path when the endpoint is an IP address. */
export function parseS3Call({ method, target }: AwsRequest): S3Call {
  const [path = '', query] = target.split('?');
  const [, bucket = '', ...segments] = decodeURIComponent(path).split('/');
  const key = segments.join('/');
  const operation = (key ? OBJECT_OPERATIONS : BUCKET_OPERATIONS)[method] ?? method;
  return { operation, bucket, key, query: new URLSearchParams(query) };
}

/** As on S3, an object is replaced whole or not at all. The emulators on npm write in place, or keep all in memory. */
export async function s3StandIn(folder: string): Promise<StandIn> {
  const index = await readIndex(folder);

  function fileOf(path: string): string {
    return join(folder, createHash('sha256').update(path).digest('hex'));
  }

  async function put(path: string, { headers, body }: AwsRequest, response: ServerResponse): Promise<void> {
    const etag = `"${createHash('md5').update(body).digest('hex')}"`;
    const kept = Object.entries(headers).filter(([name]) => KEPT_HEADERS.test(name));
    const heading = { path, modifiedAt: new Date().toISOString(), headers: { ...Object.fromEntries(kept), etag } };
    await writeWhole(fileOf(path), [Buffer.from(`${JSON.stringify(heading)}\n`), body]);
    index.set(path, heading.modifiedAt);
    response.writeHead(200, { etag }).end();
  }

  async function get(path: string, request: AwsRequest, response: ServerResponse): Promise<void> {
    const file = await readIfPresent(fileOf(path));
    if (!file) return sendXml(response, 404, 'Error', element('Code', 'NoSuchKey'));
    const { headers } = headingOf(file);
    const body = file.subarray(file.indexOf('\n') + 1);
    if (request.headers['if-none-match'] === headers.etag) response.writeHead(304, { etag: headers.etag }).end();
    else response.writeHead(200, { ...headers, 'content-length': body.length }).end(body);
  }

  function list({ bucket, query }: S3Call, response: ServerResponse): void {
    const prefix = `${bucket}/${query.get('prefix') ?? ''}`;
    const after = `${bucket}/${query.get('start-after') ?? ''}`;
    const paths = [...index.keys()].filter((path) => path.startsWith(prefix) && path > after).sort();
    const contents = paths.slice(0, PAGE_SIZE).map((path) => {
      const key = element('Key', path.slice(bucket.length + 1));
      return `<Contents>${key}${element('LastModified', index.get(path))}</Contents>`;
    });
    sendXml(response, 200, 'ListBucketResult', element('IsTruncated', paths.length > PAGE_SIZE) + contents.join(''));
  }

  return {
    async serve(request, response) {
      const call = parseS3Call(request);
      const path = `${call.bucket}/${call.key}`;
      switch (call.operation) {
        case 'PutObject':
          return put(path, request, response);
        case 'GetObject':
          return get(path, request, response);
        case 'ListObjectsV2':
          return list(call, response);
        case 'DeleteObject':
          index.delete(path);
          await rm(fileOf(path), { force: true });
          return void response.writeHead(204).end();
        case 'CreateBucket':
          return void response.end();
        default:
          return sendXml(response, 501, 'Error', element('Code', 'NotImplemented'));
      }
    },
  };
}

function headingOf(file: Buffer): Heading {
  return JSON.parse(file.toString('utf8', 0, file.indexOf('\n')));
}

/** When each object was written. It also clears away the writes that a kill broke off. */
async function readIndex(folder: string): Promise<Map<string, string>> {
  await mkdir(folder, { recursive: true });
  const index = new Map<string, string>();
  for (const name of await readdir(folder)) {
    if (name.endsWith(DRAFT_SUFFIX)) await rm(join(folder, name));
    if (!/^[0-9a-f]{64}$/.test(name)) continue;
    const file = await open(join(folder, name));
    const { buffer } = await file.read(Buffer.alloc(MAX_HEADING_BYTES)).finally(() => file.close());
    const { path, modifiedAt } = headingOf(buffer);
    index.set(path, modifiedAt);
  }
  return index;
}

function element(name: string, value: unknown): string {
  return `<${name}>${String(value).replace(/[&<>\r\n]/g, (character) => `&#${character.charCodeAt(0)};`)}</${name}>`;
}

function sendXml(response: ServerResponse, status: number, root: string, content: string): void {
  response.writeHead(status, { 'content-type': 'application/xml' }).end(`<${root}>${content}</${root}>`);
}
