import type { Connection } from '../connections/connection.ts';
import type { Collection, Source, SourceRecord } from '../connectors/contract.ts';
import { SourceError } from '../connectors/source-error.ts';
import type { JsonObject } from '../json.ts';
import { readState } from '../ledger/state.ts';
import { LIMITS } from '../limits.ts';
import { type LinkedRecord, linkRecords, mapLinked } from '../lookups/live.ts';
import type { Services } from '../platform/ports.ts';
import type { Definition } from '../sources/definition.ts';
import { isShown } from '../sources/definition.ts';
import { askSource } from '../sources/open-source.ts';
import { FIELDS_UNCHECKED, fieldsOf, tryDescribe } from './authoring.ts';
import { compileMapper } from './compile.ts';
import type { Rules } from './contract.ts';
import { isEmptyValue, valueAt } from './objects.ts';
import { passThroughPlace } from './pass-through.ts';
import { type Plan, planMapping } from './plan.ts';
import { suggestMappings } from './suggest.ts';
import { warnAboutRules } from './warnings.ts';

/** Bounds the search for a collection that a listing reaches late. */
const MAX_PAGES = 50;
const DIGITS = /^\s*-?\d+(\.\d+)?\s*$/;
/** Text by nature, however numeric it looks. */
const IDENTIFIER = /(^|_)(id|name|manager|email|username)$/;

export interface PreviewRequest {
  collection: Collection;
  rules: Rules;
  limit: number;
  actor: string;
}

interface Sample {
  id: string;
  before: JsonObject;
  /** Null for a record that a sync leaves out. */
  after: JsonObject | null;
  errors: { target: string; message: string }[];
}

interface RuleOutcome {
  target: string;
  /** How many of the published samples it leaves without a value. */
  empty: number;
  failed: number;
  errors: string[];
}

export interface Preview {
  collection: string;
  samples: Sample[];
  rules: RuleOutcome[];
  source_paths: string[];
  suggested_mappings: Rules;
  warnings: string[];
}

async function readSamples(source: Source, collection: string, limit: number): Promise<SourceRecord[]> {
  if (source.sample) return (await source.sample(collection, limit)).slice(0, limit);
  const records: SourceRecord[] = [];
  let pages = 0;
  for await (const page of source.readAll()) {
    records.push(...(page.records ?? []).filter((record) => record.collection === collection && !record.grant));
    if (records.length >= limit || ++pages === MAX_PAGES) break;
  }
  return records.slice(0, limit);
}

/** `whole` are the published records with their on_demand values, so that those rules are tried too. */
function mapSamples(
  definition: Definition,
  { collection, rules }: Pick<PreviewRequest, 'collection' | 'rules'>,
  records: LinkedRecord[],
): { samples: Sample[]; whole: JsonObject[] } {
  const includeInactive = definition.options.include_inactive;
  const syncMapper = compileMapper(collection, rules, { includeInactive });
  const liveMapper = compileMapper(collection, rules, { includeInactive, includeOnDemand: true });
  const whole: JsonObject[] = [];
  const samples = records.map((linked) => {
    const sample: Sample = { id: linked.source.id, before: linked.source.data, after: null, errors: [] };
    if (!isShown(definition, linked.source)) return sample;
    whole.push(mapLinked(liveMapper, linked, (target, message) => sample.errors.push({ target, message })));
    return { ...sample, after: mapLinked(syncMapper, linked) };
  });
  return { samples, whole };
}

function outcomesOf(plan: Plan, samples: Sample[], records: JsonObject[]): RuleOutcome[] {
  return plan.steps.map(({ target, keys }) => {
    const errors = samples.flatMap((sample) => sample.errors.filter((error) => error.target === target));
    return {
      target,
      empty: records.filter((record) => isEmptyValue(valueAt(record, keys))).length,
      failed: errors.length,
      errors: [...new Set(errors.map((error) => error.message))],
    };
  });
}

function warnAboutDigits(collection: Collection, plan: Plan, fieldNames: string[], records: JsonObject[]): string[] {
  const untyped = plan.steps.filter((step) => !step.rule.type);
  const columns = collection.passThrough ? fieldNames : [];
  const passed = columns.map((target) => ({ target, keys: passThroughPlace(collection, plan, target) }));
  return [...untyped, ...passed]
    .filter(({ keys }) => keys && !IDENTIFIER.test(keys.at(-1) ?? ''))
    .filter(({ keys = [] }) =>
      records.map((record) => valueAt(record, keys)).some((value) => typeof value === 'string' && DIGITS.test(value)),
    )
    .map(
      ({ target }) =>
        `${target}: it holds digits as text, and in Rego "1" >= 3 is true; give it the type "number", or "string" if it is meant as text`,
    );
}

/** Leaves out the last samples where all of them would not fit in a reply. */
function withinReplySize(samples: Sample[]): Sample[] {
  let bytes = 0;
  return samples.filter((sample) => {
    bytes += Buffer.byteLength(JSON.stringify(sample));
    return bytes < LIMITS.inlineReplyBytes;
  });
}

/** Maps live records with rules that are not saved, as the next sync would. */
export async function previewMappings(
  services: Services,
  connection: Connection,
  { collection, rules, limit, actor }: PreviewRequest,
): Promise<Preview> {
  const plan = planMapping(collection, rules);
  const use = { purpose: 'preview', actor, rules: { [collection.name]: rules } };
  const { samples, whole } = await askSource(services, connection, use, async (opened) => {
    const records = await readSamples(opened.source, collection.name, limit);
    const linked = await linkRecords(services, connection, opened, await readState(services, connection.id), records);
    return mapSamples(opened, { collection, rules }, linked);
  });
  const schema = await tryDescribe(services, connection, use);
  const fields = schema instanceof SourceError ? [] : fieldsOf(schema, collection);
  const fieldNames = new Set(samples.flatMap(({ before }) => Object.keys(before)));
  return {
    collection: collection.name,
    samples: withinReplySize(samples),
    rules: outcomesOf(plan, samples, whole),
    source_paths: fields.map((field) => field.name),
    suggested_mappings: suggestMappings(collection, fields),
    warnings: [
      ...warnAboutRules(collection, plan, fields),
      ...warnAboutDigits(collection, plan, [...fieldNames], whole),
      ...(schema instanceof SourceError ? [FIELDS_UNCHECKED] : []),
    ],
  };
}
