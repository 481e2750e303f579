import type { RecordRef } from '../connectors/contract.ts';
import { type Changes, listTouched, listVacated, MAX_TOUCHED } from '../ledger/commit.ts';
import { type Entry, isPublished, type Line, parseLine, recordTextOf } from '../ledger/entry.ts';
import type { GroupGraph } from '../ledger/group-graph.ts';
import type { Lines } from '../ledger/layer.ts';
import type { Totals } from '../ledger/revision.ts';
import { countBlanked, countLoss, isMarkedInactive, type Losses, noLosses } from './losses.ts';
import type { MemberIndex } from './member-index.ts';

/** More than this many stated removals in a held run wait with the rest. */
const MAX_STATED_REMOVALS = 50_000;

/** One entry that differs from the stored one. */
export interface Difference {
  id: string;
  before?: Line;
  /** What the read had for it: a draft, a removal, or nothing. */
  observed?: Line;
  after?: { line: Line; entry: Entry };
}

/** How the groups change, for the collection whose records are their members. */
export interface GroupChange {
  before: GroupGraph;
  after: GroupGraph;
  members: MemberIndex;
}

function isDeactivation(was: Entry | undefined, now: Entry): boolean {
  return isMarkedInactive(now.record) && !isMarkedInactive(was?.record);
}

/** What a read would do to the ledger, added up difference by difference. */
export class Outcome {
  readonly levels: Changes['levels'] = {};
  readonly totals: Totals;
  readonly counts = { added: 0, changed: 0, removed: 0 };
  /** By stored collection, as are the next two. */
  readonly losses = new Map<string, Losses>();
  /** The observed lines of published records that the source itself says are gone or deactivated. */
  readonly statedRemovals = new Map<string, Lines>();
  /** Records to read again by id, because this read cannot be trusted on them. */
  readonly recheck: RecordRef[] = [];
  readonly warnings: string[] = [];
  readonly #touched: RecordRef[] = [];
  readonly #touchedGroups = new Set<string>();
  readonly #vacated = new Set<string>();

  constructor(totals: Totals) {
    this.totals = structuredClone(totals);
  }

  get changes(): Changes {
    const groups = [...this.#touchedGroups].map((id) => ({ collection: 'groups', id }));
    const touched = this.#touched.length > MAX_TOUCHED ? undefined : listTouched([...this.#touched, ...groups]);
    return { levels: this.levels, totals: this.totals, touched, vacated: listVacated(touched, this.#vacated) };
  }

  count(collection: string, difference: Difference, groups?: GroupChange): void {
    const { id, before, observed, after } = difference;
    const was = isPublished(before) ? parseLine(before) : undefined;
    const now = after?.entry.record ? after.entry : undefined;
    const losses = this.losses.get(collection) ?? noLosses();
    this.losses.set(collection, losses);
    if (groups) this.#countMemberships(difference, was, now, groups, losses);
    if (!was && !now) return;
    if (was && now && before && after && recordTextOf(before) === recordTextOf(after.line)) return;

    if (this.#touched.length <= MAX_TOUCHED) this.#touched.push({ collection, id });
    this.totals.records[collection] = (this.totals.records[collection] ?? 0) + Number(!!now) - Number(!!was);
    if (was?.record && now?.record) {
      this.counts.changed++;
      if (observed === undefined) return;
      if (isDeactivation(was, now)) this.#noteStatedRemoval(collection, id, observed);
      else countBlanked(losses, id, was.record, now.record);
    } else if (now) {
      this.counts.added++;
    } else {
      this.counts.removed++;
      if (observed === undefined) countLoss(losses.records, id);
      else this.#noteStatedRemoval(collection, id, observed);
    }
  }

  /** Notes the groups whose `members` change because a user's place in them does. */
  touchGroups(was: Entry | undefined, now: Entry | undefined, groups: GroupChange): void {
    if (this.#touched.length > MAX_TOUCHED) return;
    const left = new Set(groups.before.reach(was?.notes.memberOf));
    for (const id of left.symmetricDifference(new Set(groups.after.reach(now?.notes.memberOf)))) {
      if (groups.after.groups.get(id)?.name === undefined) continue;
      this.#touchedGroups.add(id);
      if (now && left.has(id)) this.#vacated.add(id);
    }
  }

  #countMemberships(
    { id, observed }: Difference,
    was: Entry | undefined,
    now: Entry | undefined,
    groups: GroupChange,
    losses: Losses,
  ): void {
    const [had, has] = [was?.notes.memberOf ?? [], now?.notes.memberOf ?? []];
    this.totals.memberships += has.length - had.length;
    this.touchGroups(was, now, groups);
    if ((!now || isDeactivation(was, now)) && observed !== undefined) return;
    const isStated = (group: string): boolean =>
      groups.members.statesRemoval(id, group) || this.statedRemovals.get('groups')?.has(group) === true;
    countLoss(losses.memberships, id, had.filter((group) => !has.includes(group) && !isStated(group)).length);
  }

  #noteStatedRemoval(collection: string, id: string, observed: Line): void {
    const lines = this.statedRemovals.get(collection) ?? new Map();
    if (lines.size < MAX_STATED_REMOVALS) this.statedRemovals.set(collection, lines.set(id, observed));
  }
}
