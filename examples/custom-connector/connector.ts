import {
  bearerAuthorizer,
  type Connector,
  inferFields,
  parseCursor,
  parseReply,
  pastedBaseUrl,
  pastedSecret,
  pathSegment,
  type SourceRecord,
} from 'pipwell/connector';
import * as z from 'zod';

const configuration = z.object({ url: pastedBaseUrl });
const credentials = z.object({ api_key: pastedSecret });

const holder = z.object({ id: z.string(), email: z.string(), zones: z.array(z.string()), revoked: z.boolean() });
const holderPage = z.object({ holders: z.array(holder), next: z.string().nullable() });

function toRecord(data: z.output<typeof holder>): SourceRecord {
  return { collection: 'users', id: data.id, data, active: !data.revoked };
}

export const badgesConnector: Connector<z.output<typeof configuration>, z.output<typeof credentials>> = {
  provider: 'badges',
  template: {
    name: 'Door badges',
    description: 'Who holds a badge, and which zones it opens.',
    connectionType: 'facilities',
    authMethods: ['api_key'],
    defaultConfiguration: {},
    defaultSyncFrequency: '15min',
    supportsIncrementalSync: false,
    sampleFields: [{ name: 'zones', type: 'array', example: ['lab'] }],
  },
  configuration,
  credentials,
  destinationKeys: ['url'],
  collections: () => [{ name: 'users', rules: { 'user.email': 'email', 'user.zones': 'zones' } }],

  open({ configuration: { url }, credentials: { api_key }, http }) {
    const auth = bearerAuthorizer(api_key);

    async function fetchPage(after = ''): Promise<z.output<typeof holderPage>> {
      const { body } = await http.json({ url: `${url}/holders?${new URLSearchParams({ after })}`, auth });
      return parseReply(holderPage, body, 'the list of badge holders');
    }

    return {
      async ping() {
        await fetchPage();
      },
      async describe() {
        const { holders } = await fetchPage();
        return { tables: [{ name: 'holders', collection: 'users', fields: inferFields(holders) }] };
      },
      async *readAll(cursor) {
        let after = parseCursor(z.string().optional(), cursor);
        do {
          const { holders, next } = await fetchPage(after);
          after = next ?? undefined;
          yield { records: holders.map(toRecord), cursor: after };
        } while (after !== undefined);
      },
      async readRecord({ id }) {
        const segment = pathSegment(id);
        if (segment === undefined) return undefined;
        const { status, body } = await http.json({ url: `${url}/holders/${segment}`, auth, accept: [404] });
        return status === 404 ? undefined : toRecord(parseReply(holder, body, 'a badge holder'));
      },
    };
  },
};

export const customConnectors = [badgesConnector];
