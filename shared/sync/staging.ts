import type { MemberList, Page, RecordRef } from '../connectors/contract.ts';
import { getText, newLedgerName, putText, writeLayer } from '../ledger/layer.ts';
import type { Level } from '../ledger/record-set.ts';
import type { Blobs } from '../platform/ports.ts';
import { Drafts } from '../reconcile/drafts.ts';
import { MemberIndex } from '../reconcile/member-index.ts';
import type { Observation } from '../reconcile/observation.ts';
import { RuleProblems } from '../reconcile/rule-problems.ts';
import type { Definition } from '../sources/definition.ts';
import type { Staged } from './progress.ts';

const MAX_WARNINGS = 30;
const MAX_WARNING_LENGTH = 500;
/** What a member's id is reckoned to take in memory. */
const MEMBER_SIZE = 24;

interface Sidecar {
  memberLists: MemberList[];
  skipped: RecordRef[];
}

/** Gathers a run's pages: in memory up to a batch, then in S3. */
export class Staging {
  readonly #blobs: Blobs;
  readonly #connectionId: number;
  readonly #definition: Definition;
  readonly #staged: Staged;
  readonly problems: RuleProblems;
  #drafts: Drafts;
  #sidecar: Sidecar = { memberLists: [], skipped: [] };
  #memberCount = 0;

  constructor(blobs: Blobs, connectionId: number, definition: Definition, saved: Staged) {
    this.#blobs = blobs;
    this.#connectionId = connectionId;
    this.#definition = definition;
    this.#staged = structuredClone(saved);
    this.problems = new RuleProblems(saved.problems);
    this.#drafts = new Drafts(definition, this.problems);
  }

  /** The figures so far. Its layers are whole only straight after `flush`. */
  get staged(): Readonly<Staged> {
    return this.#staged;
  }

  get sizeInMemory(): number {
    return this.#drafts.size + this.#memberCount * MEMBER_SIZE;
  }

  add(page: Page): void {
    const staged = this.#staged;
    for (const record of page.records ?? []) this.#drafts.add(record);
    for (const ref of page.deleted ?? []) this.#drafts.remove(ref);
    for (const list of page.memberLists ?? []) {
      this.#sidecar.memberLists.push(list);
      this.#memberCount += 'members' in list ? list.members.length : list.added.length + list.removed.length;
    }
    for (const warning of page.warnings ?? []) this.#warn(warning);
    for (const { collection, id, reason } of [...(page.skipped ?? []), ...this.#drafts.skipped.splice(0)]) {
      staged.skipped++;
      if (id !== undefined) this.#sidecar.skipped.push({ collection, id });
      this.#warn(`Skipped a record of ${collection}${id === undefined ? '' : ` (${id})`}: ${reason}`);
    }
    staged.pages++;
    staged.recordsRead += (page.records?.length ?? 0) + (page.skipped?.length ?? 0);
    staged.cursor = page.cursor;
    if (page.watermark !== undefined) staged.watermark = page.watermark;
  }

  /** Stores what is in memory, and gives what a later worker needs in order to go on. */
  async flush(): Promise<Staged> {
    const staged = this.#staged;
    for (const [collection, lines] of this.#drafts.lines) {
      const layer = await writeLayer(this.#blobs, this.#connectionId, lines);
      staged.layers[collection] = [...(staged.layers[collection] ?? []), layer];
    }
    if (this.#sidecar.memberLists.length + this.#sidecar.skipped.length > 0) {
      const key = `${newLedgerName(this.#connectionId)}/sidecar.json.gz`;
      await putText(this.#blobs, key, JSON.stringify(this.#sidecar));
      staged.sidecars.push(key);
    }
    this.#drafts = new Drafts(this.#definition, this.problems);
    this.#sidecar = { memberLists: [], skipped: [] };
    this.#memberCount = 0;
    return structuredClone({ ...staged, problems: this.problems.counts });
  }

  /** Everything read, stored or not. */
  async observe(): Promise<Pick<Observation, 'levels' | 'members' | 'skipped'>> {
    const levels = new Map<string, Level[]>(Object.entries(this.#staged.layers));
    for (const [collection, lines] of this.#drafts.lines)
      levels.set(collection, [...(levels.get(collection) ?? []), lines]);
    const members = new MemberIndex();
    let skipped: RecordRef[] = [];
    for (const key of [...this.#staged.sidecars, undefined]) {
      const sidecar: Sidecar = key === undefined ? this.#sidecar : JSON.parse(await getText(this.#blobs, key));
      for (const list of sidecar.memberLists) members.add(list);
      skipped = skipped.concat(sidecar.skipped);
    }
    return { levels, members, skipped };
  }

  #warn(text: string): void {
    const { warnings } = this.#staged;
    const warning = text.slice(0, MAX_WARNING_LENGTH);
    if (warnings.length < MAX_WARNINGS && !warnings.includes(warning)) warnings.push(warning);
  }
}
