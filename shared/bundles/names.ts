export const BUNDLE_PARTS = ['records', 'metadata'] as const;
/** Undefined is the whole document. */
export type BundlePart = (typeof BUNDLE_PARTS)[number] | undefined;

/** With exactly this type, and no charset, OPA keeps to long polling. */
export const BUNDLE_CONTENT_TYPE = 'application/vnd.openpolicyagent.bundles';

export function bundleName(connectionId: number, part: BundlePart): string {
  return `pipwell-${connectionId}-${part}`;
}

/** It names the connection, so that a status report can be placed whatever its operator called the bundle. */
export function manifestRevision(connectionId: number, revision: number, part: BundlePart): string {
  return `pipwell-${connectionId}-${part ?? 'whole'}-${revision}`;
}

/** Reads either of the two back. */
export function parseBundleLabel(label: string): { connectionId: number; part: string; revision?: number } | undefined {
  const [, id, part, revision] = /^pipwell-([1-9]\d{0,14})-([a-z]+)(?:-(\d{1,15}))?$/.exec(label) ?? [];
  return part === undefined
    ? undefined
    : { connectionId: Number(id), part, revision: revision === undefined ? undefined : Number(revision) };
}
