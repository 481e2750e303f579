import * as z from 'zod';
import { timestamp } from '../../time.ts';
import type { Page } from '../contract.ts';
import { pathSegment } from '../kit/links.ts';
import { SourceError } from '../source-error.ts';
import { assertUnfollowed, hasStatus, type ListPage, listPath, type OktaApi, PAGE_SIZE, recordPath } from './api.ts';
import { addMfa } from './lookups.ts';
import { idsOf, isEveryone, toRecords } from './records.ts';

const MEMBER_PAGE_SIZE = 1000;
/** Each of these users costs a request, and a page should not span many rate-limit windows. */
const MFA_PAGE_SIZE = 50;
const DEACTIVATED = 'DEPROVISIONED';
const NO_DEACTIVATED = 'Okta refused to list the deactivated users, so they count as deleted.';

/** A listing under way, and the path of its next page. */
const listingSchema = z.union([
  z.object({ kind: z.enum(['users', 'deactivated', 'groups']), path: z.string() }),
  z.object({ kind: z.enum(['members', 'everyone', 'newcomers']), path: z.string(), group: z.string() }),
]);

export const backlogSchema = z.object({
  listings: z.array(listingSchema),
  /** Groups whose members are still to be listed. */
  groups: z.array(z.string()),
});

type Listing = z.infer<typeof listingSchema>;
type GroupListing = Extract<Listing, { group: string }>;
type Backlog = z.infer<typeof backlogSchema>;

interface ListingOptions {
  api: OktaApi;
  withMfa: boolean;
  /** In an incremental read: the time that changes are listed from. */
  since?: number;
}

interface Step {
  page: Page;
  /** The listings that follow from this page, such as its own next one. */
  listings: Listing[];
  groups?: string[];
}

function userListing(withMfa: boolean, filter?: string): Listing {
  return { kind: 'users', path: listPath('users', withMfa ? MFA_PAGE_SIZE : PAGE_SIZE, filter) };
}

function groupListing(filter?: string): Listing {
  return { kind: 'groups', path: listPath('groups', PAGE_SIZE, filter) };
}

function memberListing(kind: 'members' | 'everyone', group: string): Listing {
  return { kind, group, path: `${recordPath('groups', group)}/users?limit=${MEMBER_PAGE_SIZE}` };
}

function movedSince(field: string, since: number): string {
  return `${field} gt "${timestamp(since)}"`;
}

export function fullBacklog(withMfa: boolean): Backlog {
  // The plain listing leaves deactivated users out.
  const deactivated: Listing = {
    kind: 'deactivated',
    path: listPath('users', PAGE_SIZE, `status eq "${DEACTIVATED}"`),
  };
  return { listings: [userListing(withMfa), groupListing(), deactivated], groups: [] };
}

export function changesBacklog(withMfa: boolean, since: number): Backlog {
  const changed = movedSince('lastUpdated', since);
  const groups = groupListing(`${changed} or ${movedSince('lastMembershipUpdated', since)}`);
  return { listings: [userListing(withMfa, changed), groups], groups: [] };
}

function continued(listing: Listing, next: string | undefined): Listing[] {
  return next === undefined ? [] : [{ ...listing, path: next }];
}

/** `filter` comes first because it does not lag. Okta steers people to `search`, which takes the same expressions. */
async function readFiltered(api: OktaApi, path: string): Promise<ListPage> {
  try {
    return await api.page(path);
  } catch (error) {
    const asSearch = path.replace(/([?&])filter=/, '$1search=');
    if (hasStatus(error, 400) && asSearch !== path) return api.page(asSearch);
    throw error;
  }
}

async function readUsers(listing: Listing, { api, withMfa }: ListingOptions): Promise<Step> {
  const { items, next } = await readFiltered(api, listing.path);
  const page = toRecords('users', items);
  if (withMfa) await addMfa(api, page.records);
  return { page, listings: continued(listing, next) };
}

async function readDeactivated(listing: Listing, { api }: ListingOptions): Promise<Step> {
  try {
    const { items, next } = await readFiltered(api, listing.path);
    const records = toRecords('users', items).records.filter(({ data }) => data.status === DEACTIVATED);
    // A server that ignores the filter would only repeat the plain listing.
    const isUnfiltered = items.length > 0 && records.length === 0;
    return { page: { records }, listings: continued(listing, isUnfiltered ? undefined : next) };
  } catch (error) {
    if (hasStatus(error, 400)) return { page: { warnings: [NO_DEACTIVATED] }, listings: [] };
    throw error;
  }
}

async function readGroups(listing: Listing, { api, since }: ListingOptions): Promise<Step> {
  const { items, next } = await readFiltered(api, listing.path);
  const page = toRecords('groups', items);
  const listings = continued(listing, next);
  if (since === undefined) return { page, listings, groups: idsOf(items).filter(pathSegment) };

  const groups: string[] = [];
  for (const { id, data } of page.records) {
    const isSettled = Date.parse(String(data.lastMembershipUpdated)) <= since;
    if (isSettled) continue;
    if (isEveryone(data)) listings.push(memberListing('everyone', id));
    else groups.push(id);
  }
  return { page, listings, groups };
}

async function readMembers({ kind, group, path }: GroupListing, { api, since }: ListingOptions): Promise<Step> {
  const reply = await api.findPage(path);
  if (!reply) {
    if ((await api.find(recordPath('groups', group))) !== undefined) {
      throw new SourceError('unavailable', `Okta found the group ${group} but not its members. Try again.`);
    }
    return { page: { deleted: [{ collection: 'groups', id: group }] }, listings: [] };
  }
  // Each new user moves the membership of Everyone, and listing it again costs as much as listing all users.
  // Okta keeps every user in it, so where it is long, the changed users are added to it instead.
  if (kind === 'everyone' && since !== undefined && reply.next && reply.items.length >= PAGE_SIZE) {
    const changedUsers = listPath('users', PAGE_SIZE, movedSince('lastUpdated', since));
    return { page: {}, listings: [{ kind: 'newcomers', group, path: changedUsers }] };
  }
  return {
    page: { memberLists: [{ group, members: idsOf(reply.items) }] },
    listings: continued({ kind: 'members', group, path }, reply.next),
  };
}

async function readNewcomers(listing: GroupListing, { api }: ListingOptions): Promise<Step> {
  const { items, next } = await readFiltered(api, listing.path);
  const memberLists = [{ group: listing.group, added: idsOf(items), removed: [] }];
  return { page: { memberLists }, listings: continued(listing, next) };
}

function readStep(listing: Listing, options: ListingOptions): Promise<Step> {
  switch (listing.kind) {
    case 'users':
      return readUsers(listing, options);
    case 'deactivated':
      return readDeactivated(listing, options);
    case 'groups':
      return readGroups(listing, options);
    case 'newcomers':
      return readNewcomers(listing, options);
    default:
      return readMembers(listing, options);
  }
}

/**
 * Advances several listings at once and yields each page as it arrives, with the backlog that is left after it.
 * A page in flight is still part of that backlog, so a resumed read repeats it rather than losing it.
 */
export async function* readListings(start: Backlog, options: ListingOptions): AsyncGenerator<[Page, Backlog]> {
  const listings = new Set(start.listings);
  const groups = [...start.groups];
  const inFlight = new Map<Listing, Promise<[Listing, Step]>>();
  const followed = new Set<string>();

  function launch(listing: Listing): void {
    const step = readStep(listing, options).then((result): [Listing, Step] => [listing, result]);
    // Only the first failure is thrown, and none once the reader has stopped.
    step.catch(() => undefined);
    listings.add(listing);
    inFlight.set(listing, step);
  }

  function fillSlots(): void {
    const hasSlot = () => inFlight.size < options.api.pacer.concurrency;
    for (const listing of listings) {
      // Holding back the next page of groups keeps the cursor small.
      const isHeldBack = listing.kind === 'groups' && groups.length > PAGE_SIZE;
      if (hasSlot() && !inFlight.has(listing) && !isHeldBack) launch(listing);
    }
    while (hasSlot()) {
      const group = groups.shift();
      if (group === undefined) return;
      launch(memberListing('members', group));
    }
  }

  fillSlots();
  while (inFlight.size > 0) {
    const [listing, step] = await Promise.race(inFlight.values());
    inFlight.delete(listing);
    listings.delete(listing);
    groups.push(...(step.groups ?? []));
    for (const next of step.listings) {
      assertUnfollowed(followed, `${next.kind} ${next.path}`);
      listings.add(next);
    }
    fillSlots();
    yield [step.page, { listings: [...listings], groups: [...groups] }];
  }
}
