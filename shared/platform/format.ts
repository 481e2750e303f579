import { FORMAT_VERSION } from './ports.ts';

/** Stops an older release from misreading what a newer one stored. */
export function assertReadableFormat(format: unknown, what: string): void {
  if (format !== FORMAT_VERSION) {
    throw new Error(
      `${what} has format ${format}, and this release reads format ${FORMAT_VERSION}. Deploy a newer one.`,
    );
  }
}
