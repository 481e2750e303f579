import { join } from 'node:path';
import * as z from 'zod';
import { readIfPresent, writeWhole } from './files.ts';

export const DEFAULT_DATA_DIR = '.pipwell';
const FILE = 'address.json';

const addressSchema = z.object({ url: z.string(), adminKey: z.string(), pid: z.int().positive() });
type Address = Omit<z.infer<typeof addressSchema>, 'pid'>;

/** Tells the `pipwell` command where this process's stack is. */
export function saveAddress(dataDir: string, { url, adminKey }: Address): Promise<void> {
  return writeWhole(join(dataDir, FILE), JSON.stringify({ url, adminKey, pid: process.pid }));
}

/** Undefined once the stack has ended, since its port may then be another program's. */
export async function findAddress(dataDir: string): Promise<Address | undefined> {
  try {
    const { pid, ...address } = addressSchema.parse(JSON.parse(String(await readIfPresent(join(dataDir, FILE)))));
    // Signal 0 is not sent. It only throws unless this user has such a process.
    process.kill(pid, 0);
    return address;
  } catch {
    return undefined;
  }
}
