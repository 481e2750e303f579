import type { Server } from 'node:http';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { Level } from 'level';
import type { StandIn } from './stand-in.ts';

type Dynalite = (options: { path: string; createTableMs: number }) => Server;

export async function dynamoDbStandIn(folder: string): Promise<StandIn> {
  await assertNotInUse(folder);
  const dynalite: Dynalite = createRequire(import.meta.url)('dynalite');
  const server = dynalite({ path: folder, createTableMs: 0 });
  // dynalite closes its database only if it was listening. It hangs up on whoever connects to that port.
  server.on('connection', (socket) => socket.destroy());
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    async serve({ method, target, headers, body }, response) {
      server.emit('request', Object.assign(Readable.from([body]), { method, url: target, headers }), response);
    },
    close: () => new Promise((resolve) => server.close(() => resolve())),
  };
}

/** LevelDB's lock ends with its process, however that ends, so it guards the whole data folder. */
async function assertNotInUse(folder: string): Promise<void> {
  const database = new Level(folder);
  try {
    await database.open();
  } catch (error) {
    if ((error as { cause?: { code?: string } }).cause?.code !== 'LEVEL_LOCKED') throw error;
    throw new Error('Another copy is using this data folder. Stop it, or set PIPWELL_DATA_DIR to another folder.');
  }
  await database.close();
}
