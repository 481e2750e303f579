import { assertEqual } from '../figure.ts';
import type { ReaderMethods, Reading } from '../processes/readers.ts';
import { startChild } from './child.ts';

/** One read by a peer in a fresh process. It must find all the `records`. */
export async function readWith<Name extends keyof ReaderMethods>(
  records: number,
  name: Name,
  ...parameters: Parameters<ReaderMethods[Name]>
): Promise<Reading> {
  await using reader = startChild<ReaderMethods>('readers');
  const reading: Reading = await reader.call(name, ...parameters);
  assertEqual(`Records read by ${name}`, reading.records, records);
  return reading;
}
