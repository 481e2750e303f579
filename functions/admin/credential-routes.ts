import * as z from 'zod';
import { CONNECTION_ROOT, defineRoute, json, type Route } from '../../shared/api/route.ts';
import { sourceInput } from '../../shared/connections/input.ts';
import { matchCredentials } from '../../shared/connections/match-credentials.ts';

export const credentialRoutes: Route[] = [
  defineRoute({
    method: 'PUT',
    path: `${CONNECTION_ROOT}/credentials`,
    access: 'write',
    tag: 'Connections',
    summary: 'Store these credentials, unless they are the stored ones',
    audit: 'connection.credentials',
    body: z.object({ credentials: sourceInput.shape.credentials.unwrap().unwrap() }),
    replies: { 200: z.object({ changed: z.boolean() }) },
    async handle({ services, connection, body, note }) {
      const changed = await matchCredentials(services, await connection(), body.credentials);
      note({ details: { changed } });
      return json({ changed });
    },
  }),
];
