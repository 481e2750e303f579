// Schemas for what people paste into a form. Each accepts its own output, and no message quotes the value.
import * as z from 'zod';

const FRAMING_HEADER = /^(host|connection|upgrade|expect|content-length|(transfer|accept)-encoding)$/i;

/** A name or id, without the white space around it. */
export const pastedText = z.string().trim().min(1, 'must not be empty');

/** A token or key. It may travel in a header, so it is one line. */
export const pastedSecret = pastedText.regex(/^[^\p{Cc}]*$/u, 'must be a single line');

/** Spaces can be part of a password, so only a trailing line break is dropped. */
export const pastedPassword = z
  .string()
  .overwrite((text) => text.replace(/[\r\n]+$/, ''))
  .min(1, 'must not be empty');

/** An http or https URL, with its path and query. Without a scheme it is https. */
export const pastedUrl = urlSchema((url) => url.origin + url.pathname + url.search);

/** A URL that paths are added to: no query, no trailing slash. */
export const pastedBaseUrl = urlSchema((url) => url.origin + url.pathname.replace(/\/+$/, ''));

/** A host or any URL on it, reduced to the origin: `acme.example/admin` gives `https://acme.example`. */
export const pastedOrigin = urlSchema((url) => url.origin);

/** A header that a user may set: none of those that frame or route a request. */
export const pastedHeaderName = pastedText
  .regex(/^[\w-]+$/, 'must be the name of an HTTP header')
  .refine((name) => !FRAMING_HEADER.test(name), 'is a header that Pipwell sets itself');

/** True or false, also as a form sends it: in quotes. */
export const pastedFlag = z.union([z.boolean(), z.stringbool()]);

/** A whole number, also as a form sends it: in quotes. */
export function pastedInteger(min: number, max: number): z.ZodType<number> {
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\s*\d+\s*$/.test(value) ? Number(value) : value),
    z.int().min(min).max(max),
  );
}

/** An optional field, which a form may also send as null or as empty text. */
export function optional<Schema extends z.ZodType>(
  schema: Schema,
): z.ZodOptional<z.ZodType<z.output<Schema> | undefined>> {
  const isBlank = (value: unknown): boolean => value === null || (typeof value === 'string' && value.trim() === '');
  return z.preprocess((value) => (isBlank(value) ? undefined : value), schema.optional()).optional();
}

function urlSchema(spell: (url: URL) => string): z.ZodString {
  return pastedText
    .refine((text) => parsePastedUrl(text) !== undefined, {
      error: 'must be a host name or an http(s) URL, with no user name or password in it',
      abort: true,
    })
    .overwrite((text) => {
      const url = parsePastedUrl(text);
      return url ? spell(url) : text;
    });
}

function parsePastedUrl(text: string): URL | undefined {
  const hasScheme = /^([a-z][a-z\d+.-]*:\/|https?:)/i.test(text);
  const url = /^[/\\.]|\p{Cc}/u.test(text) ? null : URL.parse(hasScheme ? text : `https://${text}`);
  const isHttp = url?.protocol === 'https:' || url?.protocol === 'http:';
  return url && isHttp && !url.username && !url.password ? url : undefined;
}
