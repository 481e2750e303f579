import type { FieldError } from '../../shared/api/problem.ts';
import { checkCredentials } from '../../shared/connections/input.ts';
import type { ConnectionView } from '../../shared/connections/view.ts';
import { findConnector } from '../../shared/connectors/registry.ts';
import type { Rules } from '../../shared/mapping/contract.ts';
import { buildDefinition } from '../../shared/sources/definition.ts';
import type { Client } from '../client.ts';
import { listConnections } from '../context.ts';
import { collecting, configurationOf, type Declaration } from './declarations.ts';
import { type Difference, differences } from './differences.ts';
import {
  clashes,
  connectionTypeOf,
  type Deployment,
  findByName,
  holderOfPath,
  inWorkingOrder,
  type Template,
  templateOf,
} from './matching.ts';
import type { SourceFile } from './source-file.ts';
import type { Variables } from './variables.ts';

const PLAIN_FIELDS = ['description', 'sync_enabled', 'sync_frequency', 'health_check_url'] as const;

/** What is shown of a step. It holds no secret. */
export interface Outcome {
  action: 'create' | 'update' | 'none' | 'delete';
  name: string;
  id?: number;
  policy_path?: string;
  changes: Difference[];
  warnings: string[];
}

/** How one connection comes to match its declaration. */
export interface Step {
  declaration: Declaration;
  /** The fields to send, apart from the configuration and the credentials. */
  fields: object;
  changesConfiguration: boolean;
  /** The collections whose rules are to be replaced. */
  mappings: Map<string, Rules>;
  outcome: Outcome;
}

export interface Plan {
  steps: Step[];
  /** The connections that the file does not name. */
  unlisted: ConnectionView[];
  /** Of the connections that exist, by name. */
  ids: Map<string, number>;
}

interface Request {
  client: Client;
  file: SourceFile;
  variables: Variables;
  declarations: Declaration[];
  prune: boolean;
}

function changedFields(declaration: Declaration, existing: ConnectionView | undefined): Partial<Declaration> {
  const wanted = {
    description: declaration.description,
    sync_enabled: declaration.sync_enabled ?? undefined,
    sync_frequency: declaration.sync_frequency ?? undefined,
    health_check_url: declaration.health_check_url === '' ? null : declaration.health_check_url,
  };
  const changed = PLAIN_FIELDS.filter((key) => wanted[key] !== undefined && wanted[key] !== (existing?.[key] ?? null));
  return Object.fromEntries(changed.map((key) => [key, wanted[key]]));
}

function configurationChanges(
  declaration: Declaration,
  existing: ConnectionView | undefined,
  { connections }: Deployment,
  variables: Variables,
): Difference[] {
  const other = findByName(connections, declaration.correlatesWith);
  // While the other connection has no id, the plan shows its name.
  const wanted = other ? configurationOf(declaration, other.id) : declaration.configuration;
  const isHidden = (path: string): boolean => variables.gave(`${declaration.path}.${path}`);
  return differences('configuration.', existing?.configuration ?? {}, wanted, isHidden);
}

/** The API ignores a key that it does not know, so a misspelt one would go unnoticed. */
function unknownSettings({ path, configuration, credentials }: Declaration, template?: Template): FieldError[] {
  const known = [...(template?.required_fields ?? []), ...(template?.optional_fields ?? []), 'webhook_secret'];
  return Object.entries({ configuration, credentials }).flatMap(([part, settings]) =>
    Object.keys(settings ?? {})
      .filter((key) => !known.includes(key))
      .map((key) => ({ path: `${path}.${part}.${key}`, message: 'is not in the template, and may be ignored' })),
  );
}

/** Rules of a collection that the new configuration drops can no longer be changed, and no longer matter. */
function staysCollection(declaration: Declaration, name: string): boolean {
  if (!findConnector(declaration.provider)) return true;
  const { collections } = buildDefinition(declaration.provider, configurationOf(declaration), {});
  return findByName(collections, name) !== undefined;
}

async function planMappings({ client, prune }: Request, step: Step, existing?: ConnectionView): Promise<void> {
  const wanted = new Map(Object.entries(step.declaration.mappings ?? {}));
  for (const collection of new Set([...wanted.keys(), ...(existing?.collections ?? [])])) {
    const path = `/connections/${existing?.id}/mappings`;
    const { mappings: saved } = existing?.collections.includes(collection)
      ? await client.call<{ mappings: Rules }>('GET', path, { query: { collection } })
      : { mappings: {} };
    const rules = wanted.get(collection) ?? {};
    const changes = differences(`mappings.${collection}.`, saved, rules);
    if (changes.length === 0 || !staysCollection(step.declaration, collection)) continue;
    if (wanted.has(collection) || prune) {
      step.mappings.set(collection, rules);
      step.outcome.changes.push(...changes);
    } else step.outcome.warnings.push(`The rules of ${collection} are not in the file. --prune removes them.`);
  }
}

async function planStep(request: Request, deployment: Deployment, declaration: Declaration): Promise<Step> {
  const { name, provider, namespace } = declaration;
  const id = findByName(deployment.connections, name)?.id;
  // The list leaves out long configuration values.
  const existing = id === undefined ? id : await request.client.call<ConnectionView>('GET', `/connections/${id}`);
  const fields = {
    ...(!existing && { provider, connection_type: connectionTypeOf(declaration, deployment) }),
    ...(!existing && namespace && { namespace }),
    ...changedFields(declaration, existing),
  };
  const before = Object.entries(existing ?? {}).filter(([key]) => key in fields);
  const inConfiguration = configurationChanges(declaration, existing, deployment, request.variables);
  const outcome: Outcome = {
    action: existing ? 'update' : 'create',
    name,
    id,
    policy_path: existing?.policy_path,
    changes: [...differences('', Object.fromEntries(before), fields), ...inConfiguration],
    warnings: unknownSettings(declaration, templateOf(declaration, deployment)).map((one) =>
      request.file.describe(one),
    ),
  };
  const holder = !existing && holderOfPath(declaration, request.declarations, deployment);
  if (holder) outcome.warnings.push(`"${holder}" has the usual policy path, so this one gets ${provider}_<id> in it.`);

  const step = { declaration, fields, changesConfiguration: inConfiguration.length > 0, mappings: new Map(), outcome };
  await planMappings(request, step, existing);
  if (existing && outcome.changes.length === 0) outcome.action = 'none';
  return step;
}

/** An existing connection can keep its stored credentials, but a new one has none. */
function missingCredentials(declarations: Declaration[], connections: ConnectionView[]): FieldError[] {
  const errors: FieldError[] = [];
  for (const declaration of declarations) {
    const { path, name, provider, credentials } = declaration;
    if (credentials || findByName(connections, name) || !findConnector(provider)) continue;
    collecting(errors, path, () => checkCredentials(buildDefinition(provider, configurationOf(declaration), {}), {}));
  }
  return errors;
}

/** Only reads. */
export async function makePlan(request: Request): Promise<Plan> {
  const { client, file, prune } = request;
  const declarations = inWorkingOrder(request.declarations);
  const connections = await listConnections(client);
  const deployment = { connections, templates: await client.list<Template>('/integration-templates') };
  const unlisted = connections.filter(({ name }) => !findByName(declarations, name));
  const kept = connections.filter((connection) => !prune || !unlisted.includes(connection));
  file.refuse([...clashes(declarations, deployment, kept), ...missingCredentials(declarations, connections)]);

  const steps: Step[] = [];
  for (const declaration of declarations)
    steps.push(await planStep({ ...request, declarations }, deployment, declaration));
  return { steps, unlisted, ids: new Map(connections.map(({ name, id }) => [name, id])) };
}
