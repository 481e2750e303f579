import { SourceError } from '../connectors/source-error.ts';
import { SECOND } from '../time.ts';

/** API Gateway gives up at 30 s, with no word of the cause. */
const REQUEST_SECONDS = 20;

/** For a call to a source while a caller waits. */
export async function withinRequestTime<T>(call: Promise<T>): Promise<T> {
  const { promise: timeout, reject } = Promise.withResolvers<never>();
  const error = new SourceError(
    'timeout',
    `Time-out: the source did not answer within ${REQUEST_SECONDS} s. Check its address and any firewall.`,
  );
  const timer = setTimeout(reject, REQUEST_SECONDS * SECOND, error);
  try {
    return await Promise.race([call, timeout]);
  } finally {
    clearTimeout(timer);
  }
}
