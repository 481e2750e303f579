import { isUtf8 } from 'node:buffer';
import { type Filter, FilterParser } from 'ldapts';

const SPACE_BETWEEN_PARTS = /(?<=\)|\([&|!])\s+(?=[()])/g;
const ESCAPED_NON_ASCII = /(?:\\[89a-f][\da-f])+/gi;

/** A user's filter. Throws if it is not one. */
export function parseFilter(text: string): Filter {
  // The library forgives a missing bracket, but a filter that was cut short may let in too many.
  if (text.split('(').length !== text.split(')').length) throw new Error('The brackets do not match.');
  // It would also read each escaped byte as a letter of its own, so that the value matched nobody.
  const decoded = text.replace(ESCAPED_NON_ASCII, (escaped) => {
    const bytes = Buffer.from(escaped.replaceAll('\\', ''), 'hex');
    if (!isUtf8(bytes)) throw new Error('A value is not text.');
    return bytes.toString();
  });
  return FilterParser.parseString(decoded.replace(SPACE_BETWEEN_PARTS, ''));
}
