import { SourceError } from '../connectors/source-error.ts';

export function parseHttpUrl(input: string | URL, base?: URL): URL {
  const url = URL.parse(String(input), base?.href);
  if (url?.protocol === 'https:' || url?.protocol === 'http:') return url;
  throw new SourceError('configuration', 'Only a valid http or https URL can be called. Check the URL.');
}
