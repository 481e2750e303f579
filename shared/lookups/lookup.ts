import { notFound, Problem } from '../api/problem.ts';
import type { Connection } from '../connections/connection.ts';
import { loadConfiguration } from '../connections/store.ts';
import type { RecordRef } from '../connectors/contract.ts';
import { loadRaisedFields, type RaisedFields } from '../discovery/raised-fields.ts';
import { fingerprint, type JsonObject } from '../json.ts';
import { idFault } from '../ledger/record-id.ts';
import { readState, type State } from '../ledger/state.ts';
import { compileMapper } from '../mapping/compile.ts';
import type { Mapper, Rules } from '../mapping/contract.ts';
import { loadRules } from '../mapping/store.ts';
import type { Services } from '../platform/ports.ts';
import { publishedRecord } from '../publishing/documents.ts';
import { buildDefinition, type Definition, isShown } from '../sources/definition.ts';
import { askSource } from '../sources/open-source.ts';
import { SECOND } from '../time.ts';
import { cacheSlot } from './cache.ts';
import { linkRecords, mapLinked, readFromSource } from './live.ts';
import { CACHE_SECONDS, compileRating, type Rating } from './sensitivity.ts';

export interface Question {
  ref: RecordRef;
  mode: 'published' | 'live' | 'fresh';
  actor: string;
}

export interface Answer {
  record: JsonObject;
  /** The paths of its restricted values. */
  restricted: string[];
  /** Only for `live`. */
  cache?: { isHit: boolean; secondsLeft: number };
}

/** One collection's rules as a lookup needs them. */
interface LookupRules {
  rules: Rules;
  /** Applies `on_demand` rules too. */
  mapper: Mapper;
  rate(record: JsonObject): Rating;
  /** Of what the catalogue adds to the rating. */
  raisedDigest: string;
}

interface Lookup extends Question, LookupRules {
  services: Services;
  connection: Connection;
  definition: Definition;
  /** Read before the source is, so that an answer is never filed under a commit that came after it. */
  state: State;
}

const compiled = new WeakMap<Definition, Map<string, LookupRules>>();

function lookupRules(definition: Definition, name: string, raised: RaisedFields, rules: Rules = {}): LookupRules {
  const collection = definition.collections.find((candidate) => candidate.name === name);
  if (!collection) throw notFound('That collection');
  const byCollection = compiled.get(definition) ?? new Map<string, LookupRules>();
  const options = { includeInactive: definition.options.include_inactive, includeOnDemand: true };
  const raisedDigest = fingerprint(raised);
  const known = byCollection.get(name);
  if (known?.raisedDigest === raisedDigest) return known;
  const found = {
    rules,
    mapper: compileMapper(collection, rules, options),
    rate: compileRating(collection, rules, raised),
    raisedDigest,
  };
  compiled.set(definition, byCollection.set(name, found));
  return found;
}

function readLive({ services, connection, state, ref, actor, rules, mapper }: Lookup): Promise<JsonObject> {
  const use = { purpose: 'lookup', actor, rules: { [ref.collection]: rules } };
  return askSource(services, connection, use, async (opened) => {
    const record = await readFromSource(opened, state, ref);
    const [linked] =
      record && isShown(opened, record) ? await linkRecords(services, connection, opened, state, [record]) : [];
    if (!linked) throw notFound('That record');
    return mapLinked(mapper, linked);
  });
}

async function askThroughCache(lookup: Lookup): Promise<Answer> {
  const { services, connection, definition, state, ref, rate, raisedDigest } = lookup;
  const slot = await cacheSlot(
    services,
    connection,
    ref,
    `${state.revision} ${definition.fingerprint} ${raisedDigest}`,
  );
  const cached = await slot.read();
  const record = cached?.record ?? (await readLive(lookup));
  const { sensitivity, restricted } = rate(record);
  const now = services.clock.now();
  const expiresAt = cached?.expiresAt ?? now + CACHE_SECONDS[sensitivity] * SECOND;
  if (!cached) await slot.write({ record, expiresAt });
  const secondsLeft = Math.max(0, Math.floor((expiresAt - now) / SECOND));
  return { record, restricted, cache: { isHit: cached !== undefined, secondsLeft } };
}

/** One record, or a 404. A source that fails throws its `SourceError`: there is no falling back on an old value. */
export async function lookUpRecord(services: Services, connection: Connection, question: Question): Promise<Answer> {
  const { collection, id } = question.ref;
  if (idFault(id)) throw notFound('That record');
  if (question.mode !== 'published' && connection.status === 'disabled') {
    throw new Problem(409, 'connection_disabled', 'The connection is disabled, so its source is not asked.');
  }
  const [configuration, saved, state, raised] = await Promise.all([
    loadConfiguration(services, connection),
    loadRules(services, connection.id),
    readState(services, connection.id),
    loadRaisedFields(services, connection.id, collection),
  ]);
  const definition = buildDefinition(connection.provider, configuration, saved);
  const rules = lookupRules(
    definition,
    collection,
    raised,
    Object.hasOwn(saved, collection) ? saved[collection] : undefined,
  );
  const lookup = { ...question, ...rules, services, connection, definition, state };
  if (question.mode === 'live') return askThroughCache(lookup);

  const record =
    question.mode === 'fresh' ? await readLive(lookup) : await publishedRecord(state, connection, collection, id);
  if (!record) throw notFound('That record');
  return { record, restricted: lookup.rate(record).restricted };
}
