import {
  DeleteObjectCommand,
  GetObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { requiredVariable } from './environment.ts';
import { assertReadableFormat } from './format.ts';
import { ENVIRONMENT } from './names.ts';
import { type BlobSummary, type Blobs, FORMAT_VERSION } from './ports.ts';

const SIGNED_URL_SECONDS = 120;

export function s3Blobs(client?: S3Client, bucket: string = requiredVariable(ENVIRONMENT.bucket)): Blobs {
  // gzip and TLS already check the bytes, and the SDK's own checksums are computed in slow JavaScript.
  const s3 =
    client ??
    new S3Client({ requestChecksumCalculation: 'WHEN_REQUIRED', responseChecksumValidation: 'WHEN_REQUIRED' });
  return {
    async get(key) {
      try {
        const reply = await s3.send(new GetObjectCommand({ Bucket: bucket, Key: key }));
        const bytes = (await reply.Body?.transformToByteArray()) ?? new Uint8Array();
        assertReadableFormat(Number(reply.Metadata?.format), `The object ${key}`);
        return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
      } catch (error) {
        if ((error as Error).name === 'NoSuchKey') return undefined;
        throw error;
      }
    },

    async put(key, body, headers = {}) {
      const reply = await s3.send(
        new PutObjectCommand({
          Bucket: bucket,
          Key: key,
          Body: body,
          ContentType: headers.contentType,
          ContentEncoding: headers.contentEncoding,
          Metadata: { format: String(FORMAT_VERSION) },
        }),
      );
      return reply.ETag ?? '';
    },

    async delete(key) {
      await s3.send(new DeleteObjectCommand({ Bucket: bucket, Key: key }));
    },

    async list(prefix) {
      const found: BlobSummary[] = [];
      let truncated = true;
      while (truncated) {
        const reply = await s3.send(
          new ListObjectsV2Command({ Bucket: bucket, Prefix: prefix, StartAfter: found.at(-1)?.key }),
        );
        for (const { Key, LastModified } of reply.Contents ?? []) {
          if (Key) found.push({ key: Key, modifiedAt: LastModified?.getTime() ?? Date.now() });
        }
        truncated = reply.IsTruncated === true;
      }
      return found;
    },

    signedUrl(key) {
      return getSignedUrl(s3, new GetObjectCommand({ Bucket: bucket, Key: key }), { expiresIn: SIGNED_URL_SECONDS });
    },
  };
}
