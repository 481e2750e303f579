import { withQuery } from './api.ts';

/** Where the user is. It lives in the URL's fragment, so record ids and queries stay out of access logs. */
export interface Place {
  segments: string[];
  query: Record<string, string | undefined>;
}

export function currentPlace(): Place {
  const [path = '', ...query] = location.hash.slice(1).split('?');
  // Segments go into API paths, so one that could lead to another route names no page.
  const segments = path.split('/').filter(Boolean);
  return {
    segments: segments.every((segment) => /^[\w-]+$/.test(segment)) ? segments : ['unknown'],
    query: Object.fromEntries(new URLSearchParams(query.join('?'))),
  };
}

export function navigate(link: string): void {
  location.hash = link;
}

export function connectionLink(connectionId: number, tab = ''): string {
  return `#/connections/${connectionId}${tab && `/${tab}`}`;
}

export function runLink(connectionId: number, runId: string): string {
  return connectionLink(connectionId, `runs/${runId}`);
}

export function recordLink(connectionId: number, collection: string, id: string): string {
  return withQuery(connectionLink(connectionId, 'record'), { collection, id });
}
