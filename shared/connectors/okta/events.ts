import * as z from 'zod';
import type { RecordRef } from '../contract.ts';

/** Event hooks and the System Log share this shape. */
export const eventSchema = z.object({
  uuid: z.string().optional().catch(undefined),
  eventType: z.string(),
  outcome: z.object({ result: z.string().nullish() }).nullish(),
  target: z.array(z.object({ id: z.string().nullish(), type: z.string().nullish() })).nullish(),
});

export type OktaEvent = z.infer<typeof eventSchema>;

export const FACTOR_EVENTS = ['activate', 'deactivate', 'suspend', 'unsuspend', 'update', 'reset_all'].map(
  (change) => `user.mfa.factor.${change}`,
);

const COLLECTION_BY_TARGET_TYPE = new Map([
  ['user', 'users'],
  ['usergroup', 'groups'],
  ['group', 'groups'],
]);

/** The users and groups that an event changed: none if it failed. */
export function changedRecords({ outcome, target }: OktaEvent): RecordRef[] {
  if ((outcome?.result ?? 'SUCCESS').toUpperCase() !== 'SUCCESS') return [];
  return (target ?? []).flatMap(({ id, type }) => {
    const collection = COLLECTION_BY_TARGET_TYPE.get(type?.toLowerCase() ?? '');
    return id && collection ? [{ collection, id }] : [];
  });
}
