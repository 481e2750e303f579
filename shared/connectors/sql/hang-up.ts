import type { Duplex } from 'node:stream';
import { SECOND } from '../../time.ts';

/** A goodbye keeps "aborted connection" out of the server's log, but a silent server must not hold up the caller. */
export async function hangUp(goodbye: Promise<void>, socket: Duplex): Promise<void> {
  const giveUp = Promise.withResolvers<void>();
  const timer = setTimeout(giveUp.resolve, SECOND);
  await Promise.race([goodbye.catch(() => undefined), giveUp.promise]);
  clearTimeout(timer);
  socket.destroy();
}
