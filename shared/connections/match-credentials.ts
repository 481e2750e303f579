import { parseInput } from '../api/problem.ts';
import { canonicalJson, type JsonObject } from '../json.ts';
import type { Services } from '../platform/ports.ts';
import { loadDefinition } from '../sources/definition.ts';
import type { Connection, SourceSecret } from './connection.ts';
import { checkCredentials, webhookSecretInput } from './input.ts';
import { updateConnection } from './update.ts';

async function isNewSourceSecret(services: Services, connection: Connection, sent: JsonObject): Promise<boolean> {
  if (Object.keys(sent).length === 0) return false;
  const wanted = checkCredentials(await loadDefinition(services, connection), sent);
  const { credentials } = await services.secrets.read<SourceSecret>(connection.sourceSecret);
  return canonicalJson(wanted) !== canonicalJson(credentials);
}

async function isNewWebhookSecret(services: Services, connection: Connection, sent: JsonObject): Promise<boolean> {
  const wanted = parseInput(webhookSecretInput, sent, 'credentials').webhook_secret;
  if (!wanted || !connection.webhookSecret) return false;
  return wanted !== (await services.secrets.read<{ secret: string }>(connection.webhookSecret)).secret;
}

/**
 * Stores what differs from the stored credentials, and says whether anything did. Equal ones keep their OAuth tokens.
 * There is no way to only compare: a wrong guess at a secret replaces it.
 */
export async function matchCredentials(services: Services, connection: Connection, sent: JsonObject): Promise<boolean> {
  const { webhook_secret = null, ...ofSource } = sent;
  const credentials = {
    ...((await isNewSourceSecret(services, connection, ofSource)) && ofSource),
    ...((await isNewWebhookSecret(services, connection, sent)) && { webhook_secret }),
  };
  if (Object.keys(credentials).length === 0) return false;
  await updateConnection(services, connection, { credentials });
  return true;
}
