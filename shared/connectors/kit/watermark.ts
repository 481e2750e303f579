import * as z from 'zod';
import type { Json } from '../../json.ts';
import { MINUTE, timestamp } from '../../time.ts';
import { parseCursor } from './parse-reply.ts';

const DEFAULT_OVERLAP_MS = 5 * MINUTE;

/** The watermark for a listing that began at this time. Take the time before the first call, not after the last. */
export function watermarkAt(milliseconds: number): string {
  return timestamp(milliseconds);
}

/** The time to list changes from. It reaches back, because clocks differ and a change can show up after its stamp. */
export function changedSince(watermark: Json, overlapMs = DEFAULT_OVERLAP_MS): number {
  return Date.parse(parseCursor(z.iso.datetime(), watermark)) - overlapMs;
}
