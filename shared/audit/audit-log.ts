import { randomBytes } from 'node:crypto';
import type { ListPage, PageQuery } from '../api/paging.ts';
import type { JsonObject } from '../json.ts';
import { sortableNumber } from '../platform/items.ts';
import type { Services } from '../platform/ports.ts';
import { timestamp } from '../time.ts';

export const OUTCOMES = ['success', 'refused', 'failed'] as const;

export interface AuditEntry {
  at: string;
  actor: string;
  action: string;
  connection_id: number | null;
  outcome: (typeof OUTCOMES)[number];
  details: JsonObject;
}

export interface AuditedAct {
  tenant: string;
  /** Default `system`. */
  actor?: string;
  action: string;
  connectionId?: number;
  /** Default `success`. */
  outcome?: AuditEntry['outcome'];
  details?: JsonObject;
}

export interface AuditFilter extends PageQuery {
  actor?: string;
  action?: string;
  connection_id?: number;
  outcome?: string;
  /** The start of a time, such as `2026-03-02`. */
  at?: string;
  /** Text that the details contain. */
  details?: string;
  since?: number;
  until?: number;
}

/** Bounds a search for a rare entry: past this, the page ends early and names the next one. */
const MAX_SCANNED = 10_000;
const SCAN_BATCH = 500;

/** Never throws: the act has already happened, so an entry that cannot be stored goes to the log instead. */
export async function recordAudit(services: Services, act: AuditedAct): Promise<void> {
  const now = services.clock.now();
  const entry: AuditEntry = {
    at: timestamp(now),
    actor: act.actor ?? 'system',
    action: act.action,
    connection_id: act.connectionId ?? null,
    outcome: act.outcome ?? 'success',
    details: act.details ?? {},
  };
  const sort = `${sortableNumber(now)}-${randomBytes(8).toString('hex')}`;
  try {
    await services.auditTable.put({ partition: `audit#${act.tenant}`, sort }, entry, { ifVersion: null });
  } catch (error) {
    services.log.error('The audit entry could not be stored', { tenant: act.tenant, entry, error });
  }
}

function matches(entry: AuditEntry, filter: AuditFilter): boolean {
  const exact = (['actor', 'action', 'connection_id', 'outcome'] as const).every(
    (field) => filter[field] === undefined || filter[field] === entry[field],
  );
  return exact && entry.at.startsWith(filter.at ?? '') && JSON.stringify(entry.details).includes(filter.details ?? '');
}

/** Newest first. */
export async function listAudit(
  services: Services,
  tenant: string,
  filter: AuditFilter,
): Promise<ListPage<AuditEntry>> {
  const items: AuditEntry[] = [];
  const after = filter.since === undefined ? undefined : sortableNumber(filter.since);
  let before = filter.cursor ?? (filter.until === undefined ? undefined : sortableNumber(filter.until + 1));
  for (let scanned = 0; scanned < MAX_SCANNED; scanned += SCAN_BATCH) {
    const batch = await services.auditTable.query<AuditEntry>(`audit#${tenant}`, {
      after,
      before,
      descending: true,
      limit: SCAN_BATCH,
    });
    for (const { key, value } of batch) {
      if (matches(value, filter)) {
        if (items.length === filter.limit) return { items, nextCursor: before };
        items.push(value);
      }
      before = key.sort;
    }
    if (batch.length < SCAN_BATCH) return { items };
  }
  return { items, nextCursor: before };
}
