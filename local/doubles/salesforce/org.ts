import { longId } from '../../../shared/connectors/salesforce/names.ts';
import type { JsonObject } from '../../../shared/json.ts';
import { SECOND, timestamp } from '../../../shared/time.ts';
import { type FieldDefinition, type ObjectDefinition, ownedObject, standardObjects } from './objects.ts';

export function salesforceTime(milliseconds: number): string {
  return timestamp(milliseconds - (milliseconds % SECOND)).replace('Z', '+0000');
}

/** An org's data, with what an admin can do to it. */
export class Org {
  readonly id = '00D000000000001EAA';
  readonly objects = standardObjects();
  /** Objects (`UserLogin`) and fields (`User.Title`) that the API user may not read. */
  readonly hidden = new Set<string>();
  deleteLog: { object: string; id: string; at: number }[] = [];
  /** When the delete log was last purged. */
  purgedAt = 0;
  readonly now: () => number;
  readonly #rows = new Map<string, JsonObject>();
  #serial = 0;

  constructor(now: () => number) {
    this.now = now;
  }

  defineObject(name: string, fields: FieldDefinition[]): void {
    this.objects.push(ownedObject(name, `a${String(this.objects.length).padStart(2, '0')}`, fields));
  }

  /** As the API user sees it. Names are not case-sensitive. */
  describe(name: string): ObjectDefinition | undefined {
    const object = this.objects.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
    if (!object || this.hidden.has(object.name)) return undefined;
    return { ...object, fields: object.fields.filter((field) => !this.hidden.has(`${object.name}.${field.name}`)) };
  }

  /** Those in the recycle bin too. */
  rowsOf({ keyPrefix }: ObjectDefinition): JsonObject[] {
    return [...this.#rows].filter(([id]) => id.startsWith(keyPrefix)).map(([, row]) => row);
  }

  find(id: string): JsonObject | undefined {
    return this.#rows.get(longId(id));
  }

  objectOf(id: string): string {
    return this.objects.find(({ keyPrefix }) => id.startsWith(keyPrefix))?.name ?? '';
  }

  create(objectName: string, values: JsonObject): string {
    const object = this.objects.find(({ name }) => name === objectName);
    if (!object) throw new Error(`The org has no object ${objectName}.`);
    const id = longId(`${object.keyPrefix}Dq${String(++this.#serial).padStart(10, '0')}`);
    const defaults: JsonObject = objectName === 'User' ? { IsActive: true, UserType: 'Standard' } : {};
    this.#rows.set(id, { Id: id, IsDeleted: false, CreatedDate: salesforceTime(this.now()), ...defaults });
    this.update(id, values);
    if (objectName === 'User') this.create('UserLogin', { UserId: id, IsFrozen: false });
    return id;
  }

  /** An earlier `at` is a transaction that commits late. */
  update(id: string, values: JsonObject, at = this.now()): void {
    const row = this.find(id);
    if (!row) throw new Error(`The org has no record ${id}.`);
    Object.assign(row, values, { LastModifiedDate: salesforceTime(at), SystemModstamp: salesforceTime(at) });
  }

  freeze(userId: string, isFrozen = true): void {
    const login = [...this.#rows.values()].find((row) => row.UserId === userId);
    this.update(String(login?.Id), { IsFrozen: isFrozen });
  }

  /** Moves a record to the recycle bin. */
  remove(id: string): void {
    this.update(id, { IsDeleted: true });
    this.deleteLog.push({ object: this.objectOf(id), id, at: this.now() });
  }

  hardDelete(id: string): void {
    this.remove(id);
    this.#rows.delete(id);
  }

  restore(id: string): void {
    this.update(id, { IsDeleted: false });
  }

  purgeDeleteLog(): void {
    this.deleteLog = [];
    this.purgedAt = this.now();
  }
}
