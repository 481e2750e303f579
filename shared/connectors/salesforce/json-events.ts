import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { SourceError } from '../source-error.ts';
import type { Hint } from '../webhook-contract.ts';
import { recordsFor } from './hints.ts';
import { findStandardObject, standardObjectOfId } from './names.ts';

// Whoever builds a Flow or an Apex callout designs its body, so keys are matched loosely: see `plainKey`.
const WRAPPER_KEYS = /^(events?|records?|sobjects?|notifications|data|detail|payload|new|old|user|account|contact)$/;
const EVENT_NAME_KEYS = ['detailtype', 'eventtype', 'eventname', 'event', 'channel', 'type'];
const OBJECT_NAME_KEYS = [
  'object',
  'objecttype',
  'objectname',
  'objectapiname',
  'sobject',
  'sobjecttype',
  'entityname',
];
const OWN_ID_KEYS = /^(record|object|sobject|entity)?ids?$/;
/** These name who acted or where, not the record that changed. */
const BYSTANDER_KEYS = /^(createdby|lastmodifiedby|owner|organization|org|schema|replay|event)id$/;
/** Standard objects' prefixes start with a digit and custom ones' with `a`. An event's own id starts with `e`. */
const RECORD_ID = /^[0-9a][A-Za-z0-9]{14}([A-Za-z0-9]{3})?$/;
const MAX_DEPTH = 6;

/** What an envelope has said about the events inside it. */
interface Labels {
  eventName?: string;
  objectName?: string;
}

/** Reads callouts from Flow and Apex, and forwarded platform and change events, alone or in batches. */
export function readJsonEvents(body: Json): Hint[] {
  const events = Array.isArray(body) ? body : [body];
  if (!events.every(isJsonObject)) {
    throw new SourceError('malformed', 'The body must be a JSON object, or an array of them.');
  }
  return events.flatMap((event) => {
    const hints = hintsIn(event, {}, 0);
    return hints.length > 0 ? hints : [{ type: labelsOf(event, {}).eventName ?? 'unknown', records: [] }];
  });
}

function hintsIn(node: JsonObject, outer: Labels, depth: number): Hint[] {
  if (isJsonObject(node.ChangeEventHeader)) return [changeEventHint(node.ChangeEventHeader)];
  const labels = labelsOf(node, outer);
  const inner = depth < MAX_DEPTH ? wrapped(node).flatMap((child) => hintsIn(child, labels, depth + 1)) : [];
  const own = recordHint(node, labels, inner.length > 0);
  if (own) return [own, ...inner.filter((hint) => hint.records.length > 0)];
  if (inner.length > 0 || depth > 0) return inner;
  const isAboutKnownObject = findStandardObject(objectOf(labels) ?? '') !== undefined;
  return isAboutKnownObject ? [{ type: typeOf(labels), records: [], sync: 'incremental' }] : [];
}

function changeEventHint(header: JsonObject): Hint {
  const objectName = texts(header.entityName)[0];
  const change = texts(header.changeType)[0] ?? 'UPDATE';
  const ids = texts(header.recordIds);
  const namesNoRecords = change === 'GAP_OVERFLOW' || ids.length === 0 || ids.some((id) => id.includes('*'));
  return {
    type: `${objectName ?? ''}ChangeEvent.${change}`,
    sourceEventId: texts(header.transactionKey)[0],
    records: change === 'GAP_OVERFLOW' ? [] : ids.flatMap((id) => recordsFor(id, objectName)),
    ...(namesNoRecords && { sync: 'full' }),
  };
}

function recordHint(node: JsonObject, labels: Labels, isEnvelope: boolean): Hint | undefined {
  const objectName = objectOf(labels);
  const ids = idsIn(node, objectName, isEnvelope);
  if (ids.length === 0) return undefined;
  const records = ids.flatMap((id) => recordsFor(id, objectName));
  // Only three objects are known by their ids, and an event's name is only a guess at the object's.
  const isGuess = labels.objectName === undefined && ids.some((id) => !standardObjectOfId(id));
  return {
    type: typeOf(labels),
    sourceEventId: texts(node.EventUuid)[0],
    records,
    ...(isGuess && { sync: 'incremental' }),
  };
}

/** The record's own id. Only without one, and in no envelope, any id in its fields, such as `Employee__c`. */
function idsIn(node: JsonObject, objectName: string | undefined, isEnvelope: boolean): string[] {
  const idsUnder = (isWanted: (key: string) => boolean): string[] => {
    const values = Object.entries(node).flatMap(([key, value]) => (isWanted(plainKey(key)) ? texts(value) : []));
    return [...new Set(values.filter((value) => RECORD_ID.test(value)))];
  };
  const own = idsUnder((key) => OWN_ID_KEYS.test(key) || key === `${plainKey(objectName ?? '')}id`);
  return own.length > 0 || isEnvelope ? own : idsUnder((key) => !BYSTANDER_KEYS.test(key));
}

function labelsOf(node: JsonObject, outer: Labels): Labels {
  const byKey = new Map(Object.entries(node).map(([key, value]) => [plainKey(key), value]));
  const firstText = (keys: string[]): string | undefined => keys.flatMap((key) => texts(byKey.get(key)))[0];
  const serializedType = isJsonObject(node.attributes) ? texts(node.attributes.type)[0] : undefined;
  const named = serializedType ?? firstText(OBJECT_NAME_KEYS);
  if (named?.endsWith('__e')) return { eventName: named, objectName: outer.objectName };
  return {
    eventName: outer.eventName ?? firstText(EVENT_NAME_KEYS)?.replace(/^.*\//, ''),
    objectName: named ?? outer.objectName,
  };
}

/** `User__e` is taken to be about `User`, and `Project__e` about `Project__c`. */
function objectOf({ objectName, eventName }: Labels): string | undefined {
  if (objectName !== undefined || eventName === undefined) return objectName;
  const stem = eventName.replace(/__e$/, '');
  return findStandardObject(stem)?.name ?? eventName.replace(/__e$/, '__c');
}

function typeOf({ eventName, objectName }: Labels): string {
  return eventName ?? (objectName ? `Callout.${objectName}` : 'Callout');
}

function wrapped(node: JsonObject): JsonObject[] {
  return Object.entries(node)
    .filter(([key]) => WRAPPER_KEYS.test(plainKey(key)))
    .flatMap(([, value]) => (Array.isArray(value) ? value : [value]))
    .filter(isJsonObject);
}

/** `Record_Id__c`, `recordId` and `record-id` are all `recordid`. */
function plainKey(key: string): string {
  return key.toLowerCase().replace(/__c$/, '').replace(/[-_]/g, '');
}

/** Avro, as the Pub/Sub API's decoders write it, wraps an optional text as `{"string": …}`. */
function texts(value: Json | undefined): string[] {
  const values = Array.isArray(value) ? value : [isJsonObject(value) ? value.string : value];
  return values.filter((item): item is string => typeof item === 'string' && item !== '');
}
