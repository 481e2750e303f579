import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { test } from 'node:test';
import { type Content, conformanceCases, type Fixture, ODD_IDS } from 'pipwell/connector';
import { badgesConnector } from './connector.ts';

const PAGE_SIZE = 2;

async function start(content: Content): Promise<Fixture> {
  const ids = { paged: ['b1', 'b2', 'b3', 'b4', 'b5'], empty: [], 'odd-ids': ODD_IDS }[content];
  const holders = ids.map((id) => ({ id, email: 'holder@corp.example', zones: ['lab'], revoked: false }));

  function answer({ pathname, searchParams }: URL): object | undefined {
    if (pathname !== '/holders') return holders.find(({ id }) => pathname === `/holders/${encodeURIComponent(id)}`);
    const end = Number(searchParams.get('after')) + PAGE_SIZE;
    return { holders: holders.slice(end - PAGE_SIZE, end), next: end < holders.length ? String(end) : null };
  }

  const server = createServer((request, response) => {
    const body = answer(new URL(request.url ?? '', 'http://badges.example'));
    response.writeHead(body ? 200 : 404).end(JSON.stringify(body ?? {}));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    configuration: { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` },
    credentials: { api_key: 'key-for-the-test' },
    ids: { users: ids },
    close: () => server.close(),
  };
}

for (const { name, run } of conformanceCases({ connector: badgesConnector, start })) test(name, run);
