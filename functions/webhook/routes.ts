import { API_ROOT, defineRoute, type Route, type RouteContext } from '../../shared/api/route.ts';
import {
  acceptWebhook,
  answerVerification,
  authenticateSender,
  findAddressee,
  type Sender,
} from '../../shared/webhooks/intake.ts';

const common = { path: `${API_ROOT}/webhooks/{provider}/{connection_id}`, access: 'own', tag: 'Webhooks' } as const;

async function senderOf({ services, request, note }: RouteContext<undefined, undefined, 'own'>): Promise<Sender> {
  const addressee = await findAddressee(services, request);
  note({ tenant: addressee?.connection.tenant, connectionId: addressee?.connection.id });
  return authenticateSender(services, request, addressee);
}

export const routes: Route[] = [
  defineRoute({
    ...common,
    method: 'POST',
    summary: "Take a provider's events, on the connection's webhook secret",
    replies: { 200: ['application/json', 'text/xml'] },
    handle: async (context) => acceptWebhook(context.services, await senderOf(context), context.request),
  }),
  defineRoute({
    ...common,
    method: 'GET',
    summary: "Answer Okta's one-time verification",
    replies: { 200: ['application/json'] },
    handle: async (context) => answerVerification(await senderOf(context), context.request),
  }),
];
