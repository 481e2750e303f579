import * as z from 'zod';

/** A query parameter that is true or false. */
export const flag = z.stringbool({ truthy: ['true', '1'], falsy: ['false', '0'] }).default(false);

/** An RFC 3339 time, as Unix milliseconds. A `+` that was not escaped in a URL arrives as a space. */
export const instant = z
  .string()
  .overwrite((text) => text.replace(/ (\d\d:\d\d)$/, '+$1'))
  .check(z.iso.datetime({ offset: true, error: 'must be a time such as 2026-03-02T08:00:00Z' }))
  .transform((text) => Date.parse(text));

export const acknowledgement = z.object({ success: z.boolean(), message: z.string() });
