import { SourceError } from '../connectors/source-error.ts';
import { SECOND } from '../time.ts';

/** API Gateway gives up at 30 s, with no word of the cause. */
const REQUEST_TIME = 20 * SECOND;

/** For a call to a source while a caller waits. */
export async function withinRequestTime<T>(call: Promise<T>, milliseconds = REQUEST_TIME): Promise<T> {
  const { promise: timeout, reject } = Promise.withResolvers<never>();
  const error = new SourceError(
    'timeout',
    `Time-out: the source did not answer within ${milliseconds / SECOND} s. Check its address and any firewall.`,
  );
  const timer = setTimeout(reject, milliseconds, error);
  try {
    return await Promise.race([call, timeout]);
  } finally {
    clearTimeout(timer);
  }
}
