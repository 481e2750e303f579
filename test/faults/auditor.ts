import assert from 'node:assert/strict';
import { json } from 'node:stream/consumers';
import { readStateAt } from '../../shared/ledger/state.ts';
import { documentText } from '../../shared/publishing/documents.ts';
import { readProgress } from '../../shared/sync/progress.ts';
import { readSyncState } from '../../shared/sync/sync-state.ts';
import { DAY, MINUTE } from '../../shared/time.ts';

/** A listing may lag, and an event worker may commit what it read up to a minute before. */
const SLACK = 2 * MINUTE;

/** Whether a document shows this value of a fact. A membership shows only between a published user and group. */
function shows({ users, groups }, fact: string, value) {
  const [kind, id, member] = fact.split('/');
  if (kind === 'users') return users[id]?.attributes.title === (value?.active ? value.title : undefined);
  if (kind === 'groups') return groups[id]?.name === value;
  return !users[member] || !groups[id] || groups[id].members.includes(member) === Boolean(value);
}

/** Holds every revision, as it is committed, against what the source has ever said. */
export class Auditor {
  /** By revision. */
  documents = [{ users: {}, groups: {} }];
  #times = [];
  #services;
  #connection;
  #source;
  /** By fact: how far along its timeline the ledger is known to be. */
  #reached = new Map();
  #readById = new Set();

  constructor(services, connection, source) {
    this.#services = services;
    this.#connection = connection;
    this.#source = source;
  }

  /** Looks at what a write has just made true. */
  async afterWrite({ partition }, value) {
    if (partition.startsWith('revision#')) await this.#checkNewRevisions();
    if (partition.startsWith('event#') && value?.status === 'processed') {
      const facts = value.records.map(({ collection, id }) => `${collection}/${id}`);
      this.#assertAsNewAs(value.receivedAt - SLACK, facts, 'An event counts as processed');
    }
    if (partition === 'sync#all') {
      const { lastSyncedAt = -Infinity } = await readSyncState(this.#services, this.#connection.id);
      this.#assertAsNewAs(lastSyncedAt - SLACK, this.#source.timelines.keys(), 'last_synced vouches for the data');
    }
  }

  /** Every revision within the retention time must read as it did when it was committed. */
  async checkKeptRevisions() {
    const horizon = this.#services.clock.now() - this.#services.settings.retentionDays * DAY;
    const oldest = Math.max(
      1,
      this.#times.findLastIndex((at) => at <= horizon),
    );
    for (let number = oldest; number < this.documents.length; number++) {
      assert.deepEqual(await this.#read(number), this.documents[number]);
    }
  }

  /** With nothing cached, so that an object that was never stored, or was deleted, is missed. */
  async #read(number: number) {
    const cold = { ...this.#services, blobs: { ...this.#services.blobs } };
    const state = await readStateAt(cold, this.#connection.id, number);
    assert.ok(state, `Revision ${number} cannot be read`);
    const document = await json(documentText(state, this.#connection));
    for (const name of ['users', 'groups'])
      assert.equal(state.totals.records[name] ?? 0, Object.keys(document[name]).length);
    return document;
  }

  async #checkNewRevisions() {
    const items = await this.#services.table.query(`revision#${this.#connection.id}`, { descending: true, limit: 1 });
    const { number, at, cause, read = [] } = items[0].value;
    if (number < this.documents.length) return;
    const document = await this.#read(number);
    this.documents[number] = document;
    this.#times[number] = at;
    for (const [fact, timeline] of this.#source.timelines) {
      const from = this.#reached.get(fact) ?? 0;
      const reached = timeline.findIndex(({ value }, index) => index >= from && shows(document, fact, value));
      assert.ok(reached >= 0, `Revision ${number} (${cause.type}) sets ${fact} back, or to what it never was`);
      this.#reached.set(fact, reached);
    }
    for (const [id, user] of Object.entries(document.users)) {
      const names = Object.values(document.groups).flatMap(({ name, members }) => (members.includes(id) ? name : []));
      assert.deepEqual(user.groups, names.sort(), `In revision ${number}, groups and members disagree on ${id}`);
    }

    for (const { id } of read) this.#readById.add(id);
    if (cause.type !== 'sync') return;
    const start = (await readProgress(this.#services, this.#connection.id, cause.id))?.start;
    const isListed = (fact) => !fact.split('/').some((id) => this.#readById.has(id));
    if (start)
      this.#assertAsNewAs(start.at - SLACK, this.#source.timelines.keys().filter(isListed), 'A sync was committed');
  }

  #assertAsNewAs(time: number, facts, claim: string) {
    for (const fact of facts) {
      const timeline = this.#source.timelines.get(fact);
      const since = timeline.slice(timeline.findLastIndex(({ at }) => at <= time));
      assert.ok(
        since.some(({ value }) => shows(this.documents.at(-1), fact, value)),
        `${claim}, but ${fact} is out of date`,
      );
    }
  }
}
