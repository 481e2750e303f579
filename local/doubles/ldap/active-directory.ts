import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { timestamp } from '../../../shared/time.ts';
import { entryMessage, referenceMessage, resultMessage, type Search, takeRequest } from './protocol.ts';

/** An empty list removes the attribute. */
type Attributes = Record<string, string | Buffer | string[]>;

interface DomainSettings {
  /** The most values of one attribute in a reply. */
  rangeSize: number;
  /** Answers every other request for a page with no entries, but with a cookie. */
  sendsEmptyPages: boolean;
  /** URLs that come with the first page of each search. */
  references: string[];
  invocationId: Buffer;
}

export interface DomainDouble {
  settings: DomainSettings;
  connection: {
    configuration: { url: string; base_dn: string };
    credentials: { bind_dn: string; password: string };
  };
  searches: Search[];
  /** Creates or changes an entry, and stamps it. */
  put(dn: string, attributes: Attributes): void;
  remove(dn: string): void;
  dropConnections(): void;
  close(): Promise<void>;
}

export const DOMAIN = 'DC=corp,DC=example';
const CONTROLLER = `CN=NTDS Settings,CN=DC1,CN=Configuration,${DOMAIN}`;
const CREDENTIALS = { bind_dn: 'reader@corp.example', password: 'domain-reader-password' };
const LARGEST_PAGE = 1000;
const [NO_SUCH_OBJECT, INVALID_CREDENTIALS] = [32, 49];

function toBuffers(values: Attributes[string] = []): Buffer[] {
  return [values].flat().map((value) => Buffer.from(value));
}

/** The attributes that a search asked for, with long ones cut into ranges. */
function select(entry: Attributes, { attributes, namesOnly }: Search, rangeSize: number): [string, Buffer[]][] {
  return Object.entries(entry).flatMap(([name, stored]): [string, Buffer[]][] => {
    const asked = attributes.find((wanted) =>
      ['*', name.toLowerCase()].includes(wanted.toLowerCase().replace(/;.*/, '')),
    );
    const values = toBuffers(stored);
    if (asked === undefined || values.length === 0) return [];
    if (namesOnly) return [[name, []]];
    const start = Number(/;range=(\d+)/.exec(asked)?.[1] ?? 0);
    if (start === 0 && values.length <= rangeSize) return [[name, values]];
    const end = start + rangeSize >= values.length ? '*' : start + rangeSize - 1;
    const range: [string, Buffer[]] = [`${name};range=${start}-${end}`, values.slice(start, start + rangeSize)];
    return start === 0 ? [[name, []], range] : [range];
  });
}

/** A stand-in for a domain controller, for what Active Directory does and OpenLDAP does not. */
export async function startDomainDouble(now: () => number = Date.now): Promise<DomainDouble> {
  const settings: DomainSettings = {
    rangeSize: 1500,
    sendsEmptyPages: false,
    references: [`ldap://DomainDnsZones.corp.example/DC=DomainDnsZones,${DOMAIN}`],
    invocationId: randomBytes(16),
  };
  const entries = new Map<string, Attributes>();
  const sockets = new Set<Socket>();
  const searches: Search[] = [];
  let usn = 0;

  function entryAt(dn: string): Attributes | undefined {
    if (dn === CONTROLLER) return { invocationId: settings.invocationId };
    if (dn !== '') return entries.get(dn);
    const supportedCapabilities = '1.2.840.113556.1.4.800';
    return { supportedCapabilities, dsServiceName: CONTROLLER, highestCommittedUSN: String(usn) };
  }

  function answerBase(id: number, search: Search): Buffer[] {
    const entry = entryAt(search.base);
    if (!entry) return [resultMessage(id, 'search', NO_SUCH_OBJECT)];
    return [entryMessage(id, search.base, select(entry, search, settings.rangeSize)), resultMessage(id, 'search', 0)];
  }

  function answerSubtree(id: number, search: Search): Buffer[] {
    const { size = LARGEST_PAGE, cookie = '' } = search.paging ?? {};
    const start = Number.parseInt(cookie || '0', 10);
    if (settings.sendsEmptyPages && !cookie.endsWith('!')) return [resultMessage(id, 'search', 0, `${start}!`)];
    const found = [...entries].filter(([, entry]) =>
      search.matches((wanted) => toBuffers(Object.entries(entry).find(([name]) => name.toLowerCase() === wanted)?.[1])),
    );
    const end = start + Math.min(size, LARGEST_PAGE);
    return [
      ...found.slice(start, end).map(([dn, entry]) => entryMessage(id, dn, select(entry, search, settings.rangeSize))),
      ...(start === 0 ? settings.references.map((url) => referenceMessage(id, url)) : []),
      resultMessage(id, 'search', 0, end < found.length ? String(end) : ''),
    ];
  }

  function serve(socket: Socket): void {
    let received: Buffer = Buffer.alloc(0);
    let isBound = false;
    sockets.add(socket.setNoDelay());
    socket.on('close', () => sockets.delete(socket)).on('error', () => socket.destroy());
    socket.on('data', (chunk: Buffer) => {
      received = Buffer.concat([received, chunk]);
      for (let taken = takeRequest(received); taken; taken = takeRequest(received)) {
        const [request, rest] = taken;
        received = rest;
        if ('bind' in request) {
          isBound = request.bind.dn === CREDENTIALS.bind_dn && request.bind.password === CREDENTIALS.password;
          socket.write(resultMessage(request.id, 'bind', isBound ? 0 : INVALID_CREDENTIALS));
        } else if ('search' in request) {
          searches.push(request.search);
          const answer = request.search.isSubtree ? answerSubtree : answerBase;
          // To a caller who has not bound, the directory looks empty.
          socket.write(
            Buffer.concat(isBound ? answer(request.id, request.search) : [resultMessage(request.id, 'search', 0)]),
          );
        } else {
          socket.end();
        }
      }
    });
  }

  function dropConnections(): void {
    for (const socket of sockets) socket.destroy();
  }

  const server = createServer(serve);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `ldap://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    settings,
    searches,
    connection: { configuration: { url, base_dn: DOMAIN }, credentials: CREDENTIALS },
    put(dn, attributes) {
      const time = `${timestamp(now()).replace(/\D/g, '').slice(0, 14)}.0Z`;
      const before = entries.get(dn) ?? { objectGUID: randomBytes(16), whenCreated: time };
      entries.set(dn, { ...before, ...attributes, whenChanged: time, uSNChanged: String(++usn) });
    },
    remove: (dn) => void entries.delete(dn),
    dropConnections,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        dropConnections();
      }),
  };
}
