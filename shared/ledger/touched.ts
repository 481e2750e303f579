import type { RecordRef } from '../connectors/contract.ts';
import type { Services } from '../platform/ports.ts';
import { MAX_TOUCHED } from './commit.ts';
import { type Span, uniqueRefs } from './revision.ts';
import { outlinesOf, type State } from './state.ts';

/** What changed in the span, users first; undefined if that is too much to list, or no longer kept. */
export async function touchedBetween(services: Services, state: State, span: Span): Promise<RecordRef[] | undefined> {
  const count = span.through - span.after;
  if (count < 0 || count > MAX_TOUCHED) return undefined;
  const revisions = await outlinesOf(services, state, span);
  if (revisions.length < count || revisions.some((revision) => !revision.touched)) return undefined;
  const refs = uniqueRefs(revisions.flatMap((revision) => revision.touched ?? []));
  const rank = (ref: RecordRef): number => Number(ref.collection === 'groups');
  return refs.length > MAX_TOUCHED ? undefined : refs.sort((a, b) => rank(a) - rank(b));
}
