import { SourceError } from '../../shared/connectors/source-error.ts';
import { MINUTE } from '../../shared/time.ts';

const PAGE_SIZE = 4;
const OVERLAP = 2 * MINUTE;

/**
 * A directory that remembers every value that each fact has had, so that a published value can be placed in time.
 * The facts are `users/<id>` ({title, active}), `groups/<id>` (a name) and `members/<group>/<user>` (true).
 */
export class ModelSource {
  /** By fact: `[{at, value}]`, starting with its absence. */
  timelines = new Map();
  /** How far listings are behind reads by id. */
  lag = 0;
  /** Makes records large enough for a commit to need S3. */
  padding = '';
  /** While set, a full listing that starts shows no user, and no error. */
  isBlind = false;
  /** Gives the kind of error that the next call fails with, if any. */
  nextFault = () => undefined;
  #clock;
  #serial = 0;

  constructor(clock) {
    this.#clock = clock;
  }

  set(fact: string, value) {
    this.#clock.advance(1);
    if (!this.timelines.has(fact)) this.timelines.set(fact, [{ at: -Infinity }]);
    this.timelines.get(fact).push({ at: this.#clock.now(), value });
  }

  get(fact: string, at = Infinity) {
    return this.timelines.get(fact)?.findLast((entry) => entry.at <= at).value;
  }

  /** The ids under a prefix, such as `users` or `members/g1`, that exist at a time. */
  ids(prefix: string, at = Infinity) {
    return this.#everUnder(prefix).filter((id) => this.get(`${prefix}/${id}`, at));
  }

  writeUser(id = `u${++this.#serial}`, active = true) {
    this.set(`users/${id}`, { title: `Title ${++this.#serial}`, active });
    return id;
  }

  writeGroup(id = `g${++this.#serial}`) {
    this.set(`groups/${id}`, `Group ${++this.#serial}`);
    return id;
  }

  deleteUser(id: string) {
    this.set(`users/${id}`, undefined);
    for (const group of this.ids('groups')) this.set(`members/${group}/${id}`, undefined);
  }

  deleteGroup(id: string) {
    this.set(`groups/${id}`, undefined);
    for (const user of this.ids(`members/${id}`)) this.set(`members/${id}/${user}`, undefined);
  }

  /** Stands in for a connector's `open`. Other workers get their turn before each read and after it. */
  open({ sleep }) {
    const call = async (read) => {
      await sleep(0);
      const kind = this.nextFault();
      if (kind) throw new SourceError(kind, `The source failed: ${kind}.`);
      const result = read();
      await sleep(0);
      return result;
    };
    return {
      describe: () => call(() => ({ tables: [] })),
      readRecord: ({ collection, id }) => call(() => this.#whole(collection, id)),
      readAll: (cursor) => this.#list(call, undefined, cursor),
      readChanges: (watermark, cursor) => this.#list(call, watermark - OVERLAP, cursor),
    };
  }

  #everUnder(prefix: string) {
    return [...this.timelines.keys()]
      .filter((fact) => fact.startsWith(`${prefix}/`))
      .map((fact) => fact.slice(prefix.length + 1));
  }

  #record(collection: string, id: string, at = Infinity) {
    const value = this.get(`${collection}/${id}`, at);
    if (!value) return undefined;
    if (collection === 'groups') return { collection, id, data: { id, profile: { name: value } } };
    const profile = { email: `${id}@corp.example`, title: value.title, department: this.padding };
    return { collection, id, active: value.active, data: { id, profile } };
  }

  #whole(collection: string, id: string) {
    const record = this.#record(collection, id);
    return record && { ...record, memberOf: this.ids('groups').filter((group) => this.get(`members/${group}/${id}`)) };
  }

  #hasMoved(collection: string, id: string, since: number) {
    const members =
      collection === 'groups' ? this.#everUnder(`members/${id}`).map((user) => `members/${id}/${user}`) : [];
    return [`${collection}/${id}`, ...members].some((fact) => this.timelines.get(fact).at(-1).at >= since);
  }

  #page(collection: string, ids: string[], since: number | undefined) {
    const at = this.#clock.now() - this.lag;
    const wanted = ids.filter((id) => since === undefined || this.#hasMoved(collection, id, since));
    const records = wanted.flatMap((id) => this.#record(collection, id, at) ?? []);
    const isDeleted = (id) => !this.get(`${collection}/${id}`, at) && !this.get(`${collection}/${id}`);
    const groups = collection === 'groups' ? records : [];
    return {
      records,
      deleted: since === undefined ? [] : wanted.filter(isDeleted).map((id) => ({ collection, id })),
      memberLists: groups.map(({ id }) => ({ group: id, members: this.ids(`members/${id}`, at) })),
    };
  }

  async *#list(call, since: number | undefined, saved) {
    const first = this.isBlind && since === undefined ? 'groups' : 'users';
    let cursor = saved ?? { startedAt: this.#clock.now(), collection: first, from: 0 };
    while (cursor.collection) {
      const { startedAt, collection, from } = cursor;
      yield await call(() => {
        const ids = this.#everUnder(collection);
        const to = from + PAGE_SIZE;
        const next =
          to < ids.length ? { collection, from: to } : { collection: collection === 'users' && 'groups', from: 0 };
        cursor = { startedAt, ...next };
        return { ...this.#page(collection, ids.slice(from, to), since), cursor };
      });
    }
    yield { watermark: cursor.startedAt };
  }
}
