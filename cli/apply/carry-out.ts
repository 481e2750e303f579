import { type FieldError, Problem } from '../../shared/api/problem.ts';
import type { ConnectionView } from '../../shared/connections/view.ts';
import type { Client } from '../client.ts';
import { Failure } from '../failure.ts';
import { configurationOf, errorsOf, ruleErrors } from './declarations.ts';
import type { Outcome, Step } from './plan.ts';
import type { SourceFile } from './source-file.ts';

interface Setting {
  client: Client;
  file: SourceFile;
  /** Of the connections that exist, by name. */
  ids: Map<string, number>;
}

async function create({ client, ids }: Setting, step: Step, configuration: object): Promise<void> {
  const { name, credentials } = step.declaration;
  const body = { ...step.fields, name, configuration, credentials };
  const created = await client.call<ConnectionView & { webhook_secret?: string }>('POST', '/connections', { body });
  ids.set(name, created.id);
  step.outcome.id = created.id;
  step.outcome.policy_path = created.policy_path;
  if (created.webhook_secret) step.outcome.warnings.push('To use its webhook, give it credentials.webhook_secret.');
}

/** Storing credentials drops the tokens got with them, so they are stored only if they differ or have to be. */
async function update({ client }: Setting, step: Step, configuration: object): Promise<void> {
  const { outcome } = step;
  const { credentials } = step.declaration;
  const path = `/connections/${outcome.id}`;
  const body = { ...step.fields, ...(step.changesConfiguration && { configuration }) };
  try {
    if (Object.keys(body).length > 0) await client.call('PUT', path, { body });
  } catch (error) {
    const wantsCredentials = error instanceof Problem && error.errors?.some((one) => one.path === 'credentials');
    if (!wantsCredentials || !credentials) throw error;
    await client.call('PUT', path, { body: { ...body, credentials } });
  }
  if (!credentials) return;
  const { changed } = await client.call<{ changed: boolean }>('PUT', `${path}/credentials`, { body: { credentials } });
  if (changed) {
    outcome.action = 'update';
    outcome.changes.push({ path: 'credentials' });
  }
}

/** Turns the API's refusal of a value into a message with the value's line. */
function locating(file: SourceFile, locate: (problem: Problem) => FieldError[]): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof Problem) || ![409, 413, 422].includes(error.status)) throw error;
    const lines = locate(error).map((one) => file.describe(one));
    throw new Failure([...lines, 'The API refused this, so the file is applied only in part.'].join('\n'));
  };
}

export async function carryOut(setting: Setting, step: Step): Promise<Outcome> {
  const { client, file, ids } = setting;
  const { declaration, outcome } = step;
  const configuration = configurationOf(declaration, ids.get(declaration.correlatesWith ?? ''));
  const write = outcome.action === 'create' ? create : update;
  await write(setting, step, configuration).catch(locating(file, (problem) => errorsOf(problem, declaration.path)));

  for (const [collection, mappings] of step.mappings) {
    const call = { query: { collection }, body: { mappings } };
    const { warnings } = await client
      .call<{ warnings: string[] }>('PUT', `/connections/${outcome.id}/mappings`, call)
      .catch(locating(file, (problem) => ruleErrors(errorsOf(problem, ''), declaration.path, collection)));
    outcome.warnings.push(...warnings);
  }
  return outcome;
}
