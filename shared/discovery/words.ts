import { ABBREVIATIONS } from './knowledge/abbreviations.ts';
import { VOCABULARY } from './knowledge/vocabulary.ts';

const LONGEST_WORD = 16;
const LONGEST_COMPOUND = 64;

/** The lower-case words of a name or a sentence, in any case style. */
export function splitWords(text: string): string[] {
  const spaced = text
    .replace(/\be-mail/gi, 'email')
    .replace(/\b([a-z])\/([a-z])\b/gi, '$1$2')
    .replaceAll('%', ' percent ')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1 $2');
  return spaced.toLowerCase().match(/[\p{L}\p{M}]+|\d+/gu) ?? [];
}

export function singular(word: string): string {
  if (word.length < 4 || /(?:ss|us|is|ias)$/.test(word) || !word.endsWith('s')) return word;
  return word.endsWith('ies') ? `${word.slice(0, -3)}y` : word.replace(/(?<=ss|x|ch)es$|s$/, '');
}

export function isKnownWord(word: string): boolean {
  return VOCABULARY.has(word) || VOCABULARY.has(singular(word));
}

/** Breaks `nationalidnumber` into the fewest known words, or leaves it whole if some part is unknown. */
function splitCompound(compound: string): string[] {
  if (compound.length < 5 || compound.length > LONGEST_COMPOUND) return [compound];
  const best: (string[] | undefined)[] = [[]];
  for (let end = 2; end <= compound.length; end++) {
    for (let start = Math.max(0, end - LONGEST_WORD); start < end - 1; start++) {
      const before = best[start];
      if (!before || before.length + 1 >= (best[end]?.length ?? Number.POSITIVE_INFINITY)) continue;
      const part = compound.slice(start, end);
      if (isKnownWord(part) || (part.length > 2 && ABBREVIATIONS.has(part))) best[end] = [...before, part];
    }
  }
  return best[compound.length] ?? [compound];
}

/** The words of a name, with compounds broken up and abbreviations spelt out. */
export function spellOut(name: string): string[] {
  return splitWords(name)
    .flatMap((word) => (ABBREVIATIONS.has(word) || isKnownWord(word) ? word : splitCompound(word)))
    .flatMap((word) => ABBREVIATIONS.get(word)?.split(' ') ?? word);
}
