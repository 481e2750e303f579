import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import * as z from 'zod';
import { LIMITS } from '../../limits.ts';
import { HOUR, SECOND } from '../../time.ts';
import { ownSegment } from '../kit/links.ts';
import { parseReply } from '../kit/parse-reply.ts';
import { SourceError } from '../source-error.ts';
import { call, type Management } from './management.ts';

const POLL_DELAYS = [0.25, 0.5, 1, 1, 2, 2, 3, 5, 5, 5, 5].map((seconds) => seconds * SECOND);
const PAUSE = 30 * SECOND;
/** An older export would undo too much of what has happened since. */
const LONGEST_EXPORT = 2 * HOUR;
const FILE_BYTES = 4 * 1024 ** 3;
const GZIP_FIRST_BYTE = 0x1f;

const jobSchema = z.object({ id: z.string().min(1), status: z.string().optional(), location: z.string().nullish() });
export const exportSchema = z.object({ job: z.string(), startedAt: z.number() });
type Export = z.output<typeof exportSchema>;

/** Undefined if the tenant refuses exports, as it does while another one runs. */
export async function startExport(api: Management, fields: string[]): Promise<Export | undefined> {
  const { status, body } = await call(api, '/jobs/users-exports', undefined, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ format: 'json', fields: fields.map((name) => ({ name })) }),
    accept: [403, 404, 409],
  });
  return status >= 400
    ? undefined
    : { job: parseReply(jobSchema, body, "Auth0's export job").id, startedAt: api.now() };
}

/** A fresh link to the file; it works for a minute. A slow job pauses the run, which costs nothing. */
async function awaitLocation(api: Management, { job, startedAt }: Export): Promise<string> {
  for (const delay of POLL_DELAYS) {
    const reply = await call(api, `/jobs/${ownSegment(job)}`, undefined, { accept: [404] });
    if (reply.status === 404) throw new SourceError('resync', 'Auth0 no longer has the user export.');
    const { status = 'completed', location } = parseReply(jobSchema, reply.body, "Auth0's export job");
    if (status === 'failed' || status === 'expired' || api.now() - startedAt > LONGEST_EXPORT) {
      throw new SourceError('malformed', `Auth0's user export ${job} failed or took too long. Run the sync again.`);
    }
    if (status === 'completed' && location) return location;
    await api.sleep(delay);
  }
  throw new SourceError('rate_limited', 'Auth0 is still exporting users.', { retryAt: api.now() + PAUSE });
}

async function download(api: Management, userExport: Export): Promise<AsyncIterable<Uint8Array>> {
  // No token: the link is signed, and its host is not Auth0's API.
  const request = { url: await awaitLocation(api, userExport), maxBytes: FILE_BYTES };
  try {
    return (await api.http.stream(request)).body;
  } catch (error) {
    if (!(error instanceof SourceError) || error.status !== 403) throw error;
    return (await api.http.stream({ ...request, url: await awaitLocation(api, userExport) })).body;
  }
}

/** Goes by the content, since the file may come packed or not, whatever its name. */
async function* unpacked(body: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const chunks = body[Symbol.asyncIterator]();
  const first = await chunks.next();
  if (first.done) return;
  async function* whole(): AsyncIterable<Uint8Array> {
    yield first.value;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  // A failure anywhere in the pipeline also fails the reading of its last stream.
  yield* first.value[0] === GZIP_FIRST_BYTE ? pipeline(Readable.from(whole()), createGunzip(), () => {}) : whole();
}

/** The exported users, one at a time. A file that is cut short or damaged is an error, never a shorter list. */
export async function* readExport(api: Management, userExport: Export): AsyncIterable<unknown> {
  const body = await download(api, userExport);
  const decoder = new TextDecoder();
  let rest = '';
  try {
    for await (const chunk of unpacked(body)) {
      const lines = (rest + decoder.decode(chunk, { stream: true })).split('\n');
      rest = lines.pop() ?? '';
      if (rest.length > LIMITS.sourceReplyBytes) throw new RangeError('The line does not end.');
      for (const line of lines) if (line.trim()) yield JSON.parse(line);
    }
    if (rest.trim()) yield JSON.parse(rest);
  } catch (error) {
    if (error instanceof SourceError) throw error;
    throw new SourceError('malformed', "Auth0's user export is damaged or cut short. Run the sync again.");
  }
}
