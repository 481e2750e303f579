import { SourceError } from '../source-error.ts';

const LINK = /<([^<>]*)>((?:[^<"]|"[^"]*")*)/g;
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"([^"]*)"|([^\s;,]*))/g;

/** The targets in a reply's `Link` headers by relation, as written: `parseLinks(headers).get('next')`. */
export function parseLinks(headers: Headers): Map<string, string> {
  const links = new Map<string, string>();
  for (const [, target = '', parameters = ''] of (headers.get('link') ?? '').matchAll(LINK)) {
    const rel = [...parameters.matchAll(PARAMETER)].find(([, name]) => name?.toLowerCase() === 'rel');
    for (const relation of (rel?.[2] ?? rel?.[3] ?? '').toLowerCase().split(/\s+/)) {
      if (relation && !links.has(relation)) links.set(relation, target.trim());
    }
  }
  return links;
}

/** Resolves a URL that a source gave, such as its next page. Credentials go with it, so it must stay on the origin. */
export function sameOriginUrl(target: string, base: string | URL): URL {
  const { origin, href } = new URL(base);
  const url = URL.parse(target, href);
  if (url?.origin === origin) return url;
  throw new SourceError(
    'malformed',
    `The source links to ${url?.origin ?? 'an invalid URL'}, but its credentials go only to ${origin}. ` +
      'Configure the address that the source calls its own.',
  );
}

/** An id as one segment of a path; undefined for the few that a URL would read as another path. */
export function pathSegment(id: string): string | undefined {
  return /^\.{0,2}$/.test(id) || !id.isWellFormed() ? undefined : encodeURIComponent(id);
}

/** The same, for an id that the source itself gave. */
export function ownSegment(id: string): string {
  const segment = pathSegment(id);
  if (segment !== undefined) return segment;
  throw new SourceError('malformed', `The source gave the id ${JSON.stringify(id)}, which no URL can address.`);
}
