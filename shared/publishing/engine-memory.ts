import { type Edition, estimatedSize } from './edition.ts';

const MEGABYTE = 1024 * 1024;
/** OPA's maintainers reckon that loaded data takes about this many times its JSON. */
const OPA_FACTOR = 20;
const WARN_ABOVE = 512 * MEGABYTE;

export function memoryWarnings(edition: Pick<Edition, 'connection' | 'state'>): string[] {
  const needed = estimatedSize(edition) * OPA_FACTOR;
  if (needed <= WARN_ABOVE) return [];
  return [
    `Each OPA may need up to ${Math.round(needed / MEGABYTE)} MB for this data, and more while it reloads. ` +
      'Drop attributes that no policy reads, or deliver them on demand.',
  ];
}
