import { SENSITIVITIES, type Sensitivity } from '../mapping/contract.ts';
import { CONCEPTS, type Concept } from './knowledge/concepts.ts';
import { entriesOf } from './knowledge/lists.ts';
import { PEOPLE, QUALIFIERS, THINGS } from './knowledge/subjects.ts';
import { readField, readTable } from './naming.ts';
import { singular, splitWords } from './words.ts';

export interface FieldToClassify {
  name: string;
  table?: string;
  description?: string;
  type?: string;
}

export interface Labels {
  friendlyName: string;
  tags: string[];
  sensitivity: Sensitivity;
  /** From 0 to 1. */
  confidence: number;
}

interface Phrase {
  words: string[];
  atEnd: boolean;
  concept: Concept;
}

interface Match {
  concept: Concept;
  start: number;
  end: number;
}

type Subject = 'person' | 'thing' | undefined;
type Finding = Pick<Labels, 'tags' | 'sensitivity'>;

const CONFIDENCE = { name: 0.85, description: 0.6, none: 0.3 };
/** A comment says what a field is at its start. Later words are mostly about other fields. */
const DESCRIPTION_WORDS = 10;

const PHRASES_BY_FIRST_WORD = Map.groupBy(
  CONCEPTS.flatMap((concept) =>
    entriesOf(concept.phrases).map(
      (phrase): Phrase => ({ words: splitWords(phrase).map(singular), atEnd: phrase.endsWith('$'), concept }),
    ),
  ).sort((a, b) => b.words.length - a.words.length),
  (phrase) => phrase.words[0],
);

export function higherSensitivity(a: Sensitivity, b: Sensitivity): Sensitivity {
  return SENSITIVITIES.indexOf(a) >= SENSITIVITIES.indexOf(b) ? a : b;
}

function findConcepts(words: string[]): Match[] {
  const matches: Match[] = [];
  for (let start = 0; start < words.length; start++) {
    const phrase = PHRASES_BY_FIRST_WORD.get(words[start])?.find(
      (candidate) =>
        candidate.words.every((word, offset) => words[start + offset] === word) &&
        (!candidate.atEnd || words.slice(start + candidate.words.length).every((word) => /^\d+$/.test(word))),
    );
    if (!phrase) continue;
    const end = start + phrase.words.length;
    if (end > (matches.at(-1)?.end ?? 0)) matches.push({ concept: phrase.concept, start, end });
  }
  return matches;
}

/** Whom the words are about. The last one that says so counts: a `customer group` is a thing. */
function subjectOf(words: string[]): Subject {
  const word = words.findLast((candidate) => PEOPLE.has(candidate) || THINGS.has(candidate));
  if (word === undefined) return undefined;
  return PEOPLE.has(word) ? 'person' : 'thing';
}

function judge({ concept, start, end }: Match, words: string[], tableSubject: Subject, isFlag: boolean): Finding {
  const plain: Finding = { tags: concept.tags, sensitivity: concept.sensitivity };
  if (concept.sensitivity === 'public' || (concept.sensitivity === 'internal' && !concept.personal)) return plain;
  const isQualified = end < words.length && QUALIFIERS.has(words.at(-1) ?? '');
  if ((isFlag || isQualified) && !concept.tellingFlag) return { tags: [], sensitivity: 'internal' };
  if (!concept.personal) return plain;

  const subject = subjectOf(words.slice(0, start)) ?? tableSubject;
  const isPersonal =
    concept.personal === 'always' || subject === 'person' || (concept.personal === 'usually' && subject !== 'thing');
  if (isPersonal) return { ...plain, tags: ['personal', ...concept.tags] };
  // A table's name is weak evidence, so it never makes an e-mail address or a bank account less sensitive.
  return concept.personal === 'usually' ? plain : { ...plain, sensitivity: 'internal' };
}

function findingsIn(words: string[], tableSubject: Subject, isFlag: boolean): Finding[] {
  return findConcepts(words).map((match) => judge(match, words, tableSubject, isFlag));
}

function titleOf(words: string[]): string {
  const text = words.join(' ').replace(/\b(?:id|url|iban|vat|ip|api|sap)\b/g, (acronym) => acronym.toUpperCase());
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Labels a field from its name, its table's name and its comment, with no model. A comment can only add. */
export function classifyField({ name, table = '', description = '', type = '' }: FieldToClassify): Labels {
  const reading = readField(name, table);
  const words = reading.words.map(singular);
  const tableWords = readTable(table).words.map(singular);
  // Only as a table: in a name, `profile.` is where some sources keep the fields of groups too.
  const tableSubject = subjectOf(tableWords) ?? (tableWords.includes('profile') ? 'person' : undefined);
  const isFlag = /^bool/i.test(type) || words[0] === 'is' || words[0] === 'has';

  const byName = findingsIn(words, tableSubject, isFlag);
  const opening = splitWords(description.slice(0, 200)).slice(0, DESCRIPTION_WORDS).map(singular);
  const byDescription = findingsIn(opening, tableSubject, isFlag).filter(
    ({ sensitivity }) => sensitivity === 'restricted' || (byName.length === 0 && sensitivity !== 'public'),
  );
  const findings = [...byName, ...byDescription];

  let confidence = CONFIDENCE.none;
  if (findings.length > 0) confidence = byName.length > 0 ? CONFIDENCE.name : CONFIDENCE.description;
  return {
    friendlyName: titleOf(reading.words) || name,
    tags: [...new Set(findings.flatMap(({ tags }) => tags))].sort(),
    sensitivity: findings.length > 0 ? findings.map((f) => f.sensitivity).reduce(higherSensitivity) : 'internal',
    confidence,
  };
}
