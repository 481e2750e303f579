import { extname } from 'node:path';
import { notFound } from '../../shared/api/problem.ts';
import { defineRoute, type Route } from '../../shared/api/route.ts';

const CONTENT_TYPES: Record<string, string> = { '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

/** Nothing inline, nothing from another host, no framing, and no way to turn text into markup. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
];

const SECURITY_HEADERS = {
  'content-security-policy': POLICY.join('; '),
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'permissions-policy': 'camera=(), geolocation=(), microphone=()',
  'referrer-policy': 'no-referrer',
  'strict-transport-security': 'max-age=31536000',
  'x-frame-options': 'DENY',
};

/** Loaded on first use, so that a cold start for an engine does not read them. */
async function loadAssets(): Promise<Map<string, string>> {
  return new Map(Object.entries((await import('./console-assets.ts')).consoleAssets));
}

function page(assetNames: string[]): string {
  const url = (extension: string): string => `/console/${assetNames.find((name) => extname(name) === extension)}`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Pipwell</title>
<link rel="icon" href="${url('.svg')}">
<link rel="stylesheet" href="${url('.css')}">
<script type="module" src="${url('.js')}"></script>
</head>
<body><noscript>The console needs JavaScript.</noscript></body>
</html>
`;
}

export const consoleRoutes: Route[] = [
  defineRoute({
    method: 'GET',
    path: '/console',
    access: 'public',
    tag: 'Service',
    summary: 'Get the web console',
    replies: { 200: ['text/html'] },
    async handle() {
      const headers = { ...SECURITY_HEADERS, 'content-type': 'text/html; charset=utf-8' };
      return { status: 200, headers, body: page([...(await loadAssets()).keys()]) };
    },
  }),
  defineRoute({
    method: 'GET',
    path: '/console/{asset}',
    access: 'public',
    tag: 'Service',
    summary: "Get the console's script, style sheet or icon",
    replies: { 200: Object.values(CONTENT_TYPES) },
    async handle({ request }) {
      const name = request.params.asset ?? '';
      const body = (await loadAssets()).get(name);
      if (body === undefined) throw notFound('That file of the console');
      const headers = {
        ...SECURITY_HEADERS,
        'content-type': `${CONTENT_TYPES[extname(name)]}; charset=utf-8`,
        'cache-control': 'public, max-age=31536000, immutable',
      };
      return { status: 200, headers, body };
    },
  }),
];
