import { isUtf8 } from 'node:buffer';

/** A user's file as clean text, whatever its editor did: a byte-order mark, UTF-16, Windows-1252, Windows line ends. */
export function decodeText(file: Uint8Array | string): string {
  const text = typeof file === 'string' ? file : new TextDecoder(encodingOf(file)).decode(file);
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a mark, UTF-16 shows in the zero byte of a first character from ASCII.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}
