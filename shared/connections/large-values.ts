import { randomBytes } from 'node:crypto';
import { Problem } from '../api/problem.ts';
import type { JsonObject } from '../json.ts';
import { LIMITS } from '../limits.ts';
import type { Services } from '../platform/ports.ts';
import type { Connection } from './connection.ts';

/** The connection's item is read for every engine request, and a read is billed by size. */
const LARGE_VALUE_LENGTH = 16 * 1024;

export function configurationFolder(connectionId: number): string {
  return `configuration/${connectionId}/`;
}

function split(configuration: JsonObject): { small: JsonObject; large: JsonObject } {
  const { small = [], large = [] } = Object.groupBy(Object.entries(configuration), ([, value]) =>
    JSON.stringify(value).length > LARGE_VALUE_LENGTH ? 'large' : 'small',
  );
  return { small: Object.fromEntries(small), large: Object.fromEntries(large) };
}

export function assertConfigurationFits(configuration: JsonObject): void {
  if (Buffer.byteLength(JSON.stringify(split(configuration).small)) > LIMITS.configurationBytes) {
    throw new Problem(
      413,
      'configuration_too_large',
      `A configuration may take ${LIMITS.configurationBytes} bytes, besides single long values.`,
    );
  }
}

/** Moves long values, such as a pasted spec, to S3. */
export async function storeConfiguration(
  services: Services,
  connectionId: number,
  configuration: JsonObject,
): Promise<Pick<Connection, 'configuration' | 'largeValues'>> {
  const { small, large } = split(configuration);
  if (Object.keys(large).length === 0) return { configuration, largeValues: undefined };
  const key = `${configurationFolder(connectionId)}${randomBytes(9).toString('hex')}.json`;
  await services.blobs.put(key, Buffer.from(JSON.stringify(large)), { contentType: 'application/json' });
  return { configuration: small, largeValues: key };
}
