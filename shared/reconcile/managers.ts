import { isRemoval, type Line, mayMention, notesOf } from '../ledger/entry.ts';
import type { Lines } from '../ledger/layer.ts';
import type { RecordSet } from '../ledger/record-set.ts';

/** The user id for each alias that was looked up: undefined where it fits nobody, or several. */
export type Managers = Map<string, string | undefined>;

function namesOf(id: string, line: Line | undefined): string[] {
  return line === undefined || isRemoval(line) ? [] : [id.toLowerCase(), ...(notesOf(line).aliases ?? [])];
}

/** An id counts before an alias, and an alias that fits two users names neither. */
export async function findUsers(users: RecordSet, aliases: ReadonlySet<string>): Promise<Managers> {
  const byId: Managers = new Map();
  const byAlias: Managers = new Map();
  const record = (found: Managers, name: string, id: string): void => {
    if (aliases.has(name)) found.set(name, found.has(name) ? undefined : id);
  };
  const mayHaveAlias = mayMention(aliases);
  if (aliases.size > 0) {
    await users.visit((line, id) => {
      record(byId, id.toLowerCase(), id);
      if (mayHaveAlias(line)) for (const alias of notesOf(line).aliases ?? []) record(byAlias, alias, id);
    });
  }
  return new Map([...aliases].map((alias) => [alias, (byId.has(alias) ? byId : byAlias).get(alias)]));
}

export async function resolveAllManagers(users: RecordSet): Promise<Managers> {
  const wanted = new Set<string>();
  await users.visit((line) => {
    const alias = line.includes('"managerAlias"') ? notesOf(line).managerAlias : undefined;
    if (alias !== undefined) wanted.add(alias);
  });
  return findUsers(users, wanted);
}

/**
 * Looks up only what a few observed users put in question. A deactivation changes no name and
 * no manager, so it costs no scan. `reports` are the other users whose manager may have changed.
 */
export async function resolveChangedManagers(
  before: RecordSet,
  after: RecordSet,
  observed: Lines,
): Promise<{ managers: Managers; reports: string[] }> {
  const wanted = new Set<string>();
  const moved = new Set<string>();
  for (const [id, line] of observed) {
    const stored = await before.get(id);
    for (const name of new Set(namesOf(id, stored)).symmetricDifference(new Set(namesOf(id, line)))) moved.add(name);
    const alias = isRemoval(line) ? undefined : notesOf(line).managerAlias;
    if (alias !== undefined && alias !== (stored && notesOf(stored).managerAlias)) wanted.add(alias);
  }
  const reports: string[] = [];
  const mayReport = mayMention(moved);
  if (moved.size > 0) {
    await after.visit((line, id) => {
      const alias = mayReport(line) ? notesOf(line).managerAlias : undefined;
      if (alias === undefined || !moved.has(alias)) return;
      wanted.add(alias);
      reports.push(id);
    });
  }
  return { managers: await findUsers(after, wanted), reports };
}
