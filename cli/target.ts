import { DEFAULT_DATA_DIR, findAddress } from '../local/address.ts';
import { API_ROOT } from '../shared/api/route.ts';
import { EXIT, Failure } from './failure.ts';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

export interface Target {
  url: string;
  key: string;
}

function parseUrl(text: string): string {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new Failure('The URL must look like https://pipwell.corp.example.', EXIT.wrongInput);
  }
  if (url.protocol === 'http:' && !LOOPBACK.test(url.hostname)) {
    throw new Failure(`Plain http would show the key on its way to ${url.host}. Use https.`, EXIT.wrongInput);
  }
  return url.origin + url.pathname.replace(new RegExp(`(${API_ROOT}|/console)?/*$`), '');
}

/** Flags come first, then variables, then the local stack. The local stack's key goes to no other URL. */
export async function findTarget(flags: Partial<Target>, env: NodeJS.ProcessEnv): Promise<Target> {
  const dataDir = env.PIPWELL_DATA_DIR || DEFAULT_DATA_DIR;
  const local = await findAddress(dataDir);
  // An empty flag is a script's unset variable, and must not lead to another deployment.
  const givenUrl = flags.url ?? (env.PIPWELL_URL || local?.url);
  if (givenUrl === undefined) {
    throw new Failure(
      `No local stack is running from ${dataDir}. Start one with \`pipwell dev\`, or set PIPWELL_URL or --url.`,
      EXIT.wrongInput,
    );
  }
  const url = parseUrl(givenUrl);
  const localKey = url.replace('//localhost:', '//127.0.0.1:') === local?.url ? local.adminKey : undefined;
  const key = (flags.key ?? (env.PIPWELL_API_KEY || localKey))?.trim();
  if (!key) throw new Failure(`There is no key for ${url}. Set PIPWELL_API_KEY or --key.`, EXIT.wrongInput);
  // `fetch` would quote such a key in its error.
  if (/[^ -~]/.test(key)) throw new Failure('The key has a character that a header cannot carry.', EXIT.wrongInput);
  return { url, key };
}
