import * as z from 'zod';
import { type FieldError, Problem, parseInput } from '../../shared/api/problem.ts';
import { checkConfiguration, checkCredentials, connectionInput } from '../../shared/connections/input.ts';
import { findConnector } from '../../shared/connectors/registry.ts';
import { isJsonObject, type JsonObject } from '../../shared/json.ts';
import { planMapping } from '../../shared/mapping/plan.ts';
import { sentRulesSchema } from '../../shared/mapping/rule-schema.ts';
import type { SourceFile } from './source-file.ts';
import type { Variables } from './variables.ts';

/** Stands in for the id of a connection that may not exist yet. */
const ANY_ID = 1;

const entrySchema = connectionInput.partial({ connection_type: true }).extend({
  mappings: z.record(z.string(), sentRulesSchema, 'must hold rules under the name of their collection').nullish(),
});

// A key that is misspelt would be ignored without a word. Those with `x-` can hold YAML's anchors.
const fileSchema = z.preprocess(
  (content) =>
    isJsonObject(content) ? Object.fromEntries(Object.entries(content).filter(([key]) => !/^x-/.test(key))) : content,
  z.looseObject({ connections: z.array(entrySchema.loose()) }, 'The file must hold a list named connections.'),
);

/** One connection as the file wants it. */
export interface Declaration extends z.infer<typeof entrySchema> {
  /** Its place in the file, such as `connections.0`. */
  path: string;
  /** The name in `configuration.correlate.connection`. */
  correlatesWith?: string;
}

/** A refusal's causes, with paths that start at `path`. */
export function errorsOf(problem: Problem, path: string): FieldError[] {
  return (problem.errors ?? [{ path: '', message: problem.message }]).map((error) => ({
    path: [path, error.path].filter(Boolean).join('.'),
    message: error.message,
  }));
}

/** Adds a refusal to `errors`, in place of throwing it. */
export function collecting<Result>(errors: FieldError[], path: string, check: () => Result): Result | undefined {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    errors.push(...errorsOf(error, path));
  }
}

/** The API names a rule from `mappings` on, where the file has the collection between. */
export function ruleErrors(errors: FieldError[], path: string, collection: string): FieldError[] {
  return errors.map((error) => ({
    path: `${path}.mappings.${collection}${error.path.replace(/^(mappings|collection)/, '')}`,
    message: error.message,
  }));
}

/** The configuration as the API takes it, with an id in place of the correlated connection's name. */
export function configurationOf({ configuration, correlatesWith }: Declaration, correlatedId = ANY_ID): JsonObject {
  const { correlate } = configuration;
  if (correlatesWith === undefined || !isJsonObject(correlate)) return configuration;
  const { connection: _name, ...rest } = correlate;
  return { ...configuration, correlate: { ...rest, connection_id: correlatedId } };
}

function unknownKeys(value: object, known: string[], prefix: string): FieldError[] {
  return Object.keys(value)
    .filter((key) => !known.includes(key))
    .map((key) => ({ path: prefix + key, message: `is unknown: use ${known.join(', ')}` }));
}

/** The API's own checks, so that a wrong file changes nothing. Only the API can check a custom connector. */
function checkSource(declaration: Declaration, errors: FieldError[]): void {
  const { path, provider, configuration, credentials, mappings } = declaration;
  if (!findConnector(provider)) return;
  const checked = collecting(errors, path, () => checkConfiguration(provider, configurationOf(declaration)));
  if (!checked) return;
  for (const key of Object.keys(configuration).filter((sent) => !Object.hasOwn(checked.configuration, sent))) {
    errors.push({ path: `${path}.configuration.${key}`, message: 'looks like a secret, which belongs in credentials' });
  }
  if (credentials) collecting(errors, path, () => checkCredentials(checked.definition, credentials));

  const { collections } = checked.definition;
  const names = collections.map(({ name }) => name);
  errors.push(...unknownKeys(mappings ?? {}, names, `${path}.mappings.`));
  for (const collection of collections) {
    const found: FieldError[] = [];
    collecting(found, '', () => planMapping(collection, mappings?.[collection.name] ?? {}));
    errors.push(...ruleErrors(found, path, collection.name));
  }
}

function declare(entry: z.infer<typeof entrySchema>, path: string, variables: Variables): Declaration {
  const given = Object.entries(entry.configuration).filter(([, value]) => value !== null);
  const configuration = variables.fill(Object.fromEntries(given), `${path}.configuration`);
  const other = isJsonObject(configuration.correlate) ? configuration.correlate.connection : undefined;
  return {
    ...entry,
    path,
    configuration,
    credentials: variables.fill(entry.credentials, `${path}.credentials`),
    correlatesWith: typeof other === 'string' ? other.trim() : undefined,
  };
}

/** All that can be checked without the API. A wrong file throws, with a line for each mistake. */
export function readDeclarations(file: SourceFile, variables: Variables): Declaration[] {
  const errors: FieldError[] = [];
  const content = collecting(errors, '', () => parseInput(fileSchema, file.content));
  errors.push(...unknownKeys(content ?? {}, ['connections'], ''));
  const entries = content?.connections ?? [];
  const declarations = entries.map((entry, index) => {
    const path = `connections.${index}`;
    errors.push(...unknownKeys(entry, Object.keys(entrySchema.shape), `${path}.`));
    if (entries.findIndex(({ name }) => name === entry.name) < index) {
      errors.push({ path: `${path}.name`, message: 'is the name of an earlier connection too' });
    }
    return declare(entry, path, variables);
  });
  file.refuse([...errors, ...variables.errors]);

  for (const declaration of declarations) checkSource(declaration, errors);
  file.refuse(errors);
  return declarations;
}
