import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { AwsRequest } from './stand-in.ts';

export interface Signer {
  accessKeyId: string;
  service: string;
  /** The signature was in the URL. */
  isPresigned: boolean;
}

const AUTHORIZATION = /^AWS4-HMAC-SHA256 Credential=(.+), SignedHeaders=(.+), Signature=(.+)$/;
const TIMESTAMP = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z$/;

/** Checks AWS's Signature Version 4. Gives who signed, or undefined for a missing, wrong or expired signature. */
export function verifySignature(request: Omit<AwsRequest, 'body'>, secretKey: string): Signer | undefined {
  const [path = '', rawQuery] = request.target.split('?');
  const query = new URLSearchParams(rawQuery);
  const isPresigned = query.has('X-Amz-Signature');
  const [credential, signedHeaders, signature] = isPresigned
    ? ['Credential', 'SignedHeaders', 'Signature'].map((name) => query.get(`X-Amz-${name}`))
    : (AUTHORIZATION.exec(request.headers.authorization ?? '')?.slice(1) ?? []);
  if (!credential || !signedHeaders || !signature) return undefined;

  const timestamp = String(isPresigned ? query.get('X-Amz-Date') : request.headers['x-amz-date']);
  const signedAt = Date.parse(timestamp.replace(TIMESTAMP, '$1-$2-$3T$4:$5:$6Z'));
  if (isPresigned && !(Date.now() <= signedAt + Number(query.get('X-Amz-Expires')) * 1000)) return undefined;

  query.delete('X-Amz-Signature');
  query.sort();
  const canonicalRequest = [
    request.method,
    path,
    [...query].map((pair) => pair.map(encode).join('=')).join('&'),
    ...signedHeaders.split(';').map((name) => `${name}:${String(request.headers[name]).replace(/\s+/g, ' ')}`),
    '',
    signedHeaders,
    isPresigned ? 'UNSIGNED-PAYLOAD' : request.headers['x-amz-content-sha256'],
  ].join('\n');
  const [accessKeyId = '', ...scope] = credential.split('/');
  const requestHash = createHash('sha256').update(canonicalRequest).digest('hex');
  const stringToSign = ['AWS4-HMAC-SHA256', timestamp, scope.join('/'), requestHash].join('\n');
  const expected = [...scope, stringToSign].reduce(hmac, Buffer.from(`AWS4${secretKey}`));

  const given = Buffer.from(signature, 'hex');
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;
  return { accessKeyId, service: scope[2] ?? '', isPresigned };
}

function hmac(key: Buffer, text: string): Buffer {
  return createHmac('sha256', key).update(text).digest();
}

function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}
