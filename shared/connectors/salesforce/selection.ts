import type { Field } from '../contract.ts';
import { isSecretName } from '../kit/secret-names.ts';
import { SourceError } from '../source-error.ts';
import { type Context, isRefusal, query } from './api.ts';
import type { ChosenObject } from './configuration.ts';
import { FIELD_PATH } from './names.ts';
import { type DescribedField, describeObject, toField } from './schema.ts';

const STAMP_FIELDS = ['SystemModstamp', 'LastModifiedDate', 'CreatedDate'];

/** What is read of one object. Every name in it has been checked, so it can go into SOQL. */
export interface Selection {
  object: string;
  collection: string;
  label?: string;
  /** Every field that could be selected. */
  offered: Field[];
  /** `Id` first. */
  fields: string[];
  /** Fields of related records, such as `Profile.Name`. Only a query can tell whether the user may read them. */
  related: string[];
  listFields: Set<string>;
  /** The field that says when a row changed, if a query may filter on one. */
  stamp?: string;
  hasRecycleBin: boolean;
  hasDeleteLog: boolean;
  warnings: string[];
}

/** With `everyField`, as for a preview, it takes all that `fields: 'all'` would. */
export async function selectFields(context: Context, chosen: ChosenObject, everyField = false): Promise<Selection> {
  const described = await describeObject(context, chosen.name);
  const byName = new Map(described.fields.map((field) => [field.name, field]));
  const isUser = chosen.name === 'User';
  if (isUser && !byName.has('IsActive')) {
    throw new SourceError('permission', 'The user may not read User.IsActive, so leavers cannot be told apart.');
  }

  const named = Array.isArray(chosen.fields) ? chosen.fields.map((name) => spelling(name, described.fields)) : [];
  const missing = named.find((name) => !byName.has(name) && !isRelated(name, described.fields));
  if (missing) {
    throw new SourceError(
      'configuration',
      `${chosen.name} has no field ${missing} that the user may read. Grant access to it, or correct "objects".`,
    );
  }
  const unnamed = everyField || chosen.fields === 'all' ? described.fields.filter(isSafeToPublish) : [];
  const wanted = new Set([
    ...(isUser ? ['IsActive'] : []),
    ...named,
    ...(context.mappedPaths[chosen.collection] ?? []),
    ...unnamed.map(({ name }) => name),
  ]);
  wanted.delete('Id');

  return {
    object: chosen.name,
    collection: chosen.collection,
    label: described.label ?? undefined,
    offered: described.fields.map(toField),
    fields: ['Id', ...[...wanted].filter((name) => byName.has(name))],
    related: [...wanted].filter((path) => isRelated(path, described.fields)),
    listFields: new Set(described.fields.filter(({ type }) => type === 'multipicklist').map(({ name }) => name)),
    stamp: STAMP_FIELDS.find((name) => byName.has(name) && byName.get(name)?.filterable !== false),
    hasRecycleBin: !isUser && byName.has('IsDeleted'),
    hasDeleteLog: !isUser && described.deletable !== false && described.replicateable !== false,
    warnings: [],
  };
}

/** Runs a read. If Salesforce refuses a field, it drops the related fields that are at fault and runs it again. */
export async function withReadableFields<T>(
  context: Context,
  selection: Selection,
  read: () => Promise<T>,
): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (!isRefusal(error, 'INVALID_FIELD')) throw error;
    const unreadable = await findUnreadable(context, selection);
    if (unreadable.length === 0) throw error;
    selection.related = selection.related.filter((path) => !unreadable.includes(path));
    selection.warnings.push(
      `${selection.object}: ${unreadable.join(', ')} cannot be read and is left out. Check the name and the user's access.`,
    );
    return read();
  }
}

async function findUnreadable(context: Context, { object, related }: Selection): Promise<string[]> {
  const unreadable: string[] = [];
  for (const path of related) {
    await query(context, `SELECT Id, ${path} FROM ${object} LIMIT 1`).catch((error: unknown) => {
      if (!isRefusal(error, 'INVALID_FIELD')) throw error;
      unreadable.push(path);
    });
  }
  return unreadable;
}

function isRelated(path: string, fields: DescribedField[]): boolean {
  const [head, next] = path.split('.');
  if (!next || !FIELD_PATH.test(path)) return false;
  return fields.some(({ name, relationshipName }) => relationshipName === head || name === `${head}Id`);
}

function spelling(name: string, fields: DescribedField[]): string {
  return fields.find((field) => field.name.toLowerCase() === name.toLowerCase())?.name ?? name;
}

function isSafeToPublish({ name, type, encrypted }: DescribedField): boolean {
  return !encrypted && type !== 'encryptedstring' && (type === 'boolean' || !isSecretName(name));
}
