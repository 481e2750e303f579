import { isUtf8 } from 'node:buffer';
import { SourceError } from '../source-error.ts';

/** A user's file as clean text, whatever its editor did: a byte-order mark, UTF-16, Windows line ends. */
export function decodeText(file: Uint8Array | string): string {
  const text = typeof file === 'string' ? file : new TextDecoder(encodingOf(file)).decode(file);
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a mark, UTF-16 shows in the zero byte of a first character from ASCII.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  if (isUtf8(bytes)) return 'utf-8';
  // Nothing in a file says which code page it uses, and a wrong guess would change names unnoticed.
  const [valid = ''] = new TextDecoder().decode(bytes).split('\uFFFD');
  const line = valid.split('\n').length;
  throw new SourceError('malformed', `The file is neither UTF-8 nor UTF-16: see line ${line}. Save it as UTF-8.`);
}
