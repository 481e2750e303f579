// Just enough of RFC 4511 to answer binds and searches.
import { Ber, BerReader, BerWriter, PagedResultsControl, ProtocolOperation, SearchFilter } from 'ldapts';

/** An entry's values by the attribute's name in lower case. */
type ValuesOf = (attribute: string) => Buffer[];

export interface Search {
  base: string;
  isSubtree: boolean;
  namesOnly: boolean;
  matches(valuesOf: ValuesOf): boolean;
  attributes: string[];
  paging?: { size: number; cookie: string };
}

export type Request = { id: number } & (
  | { bind: { dn: string; password: string } }
  | { search: Search }
  | { other: true }
);

const SET = 0x31;
const SIMPLE_PASSWORD = 0x80;
const CONTROLS = 0xa0;

/** Reads the items of the sequence that comes next. */
function readList<Item>(reader: BerReader, readItem: () => Item): Item[] {
  reader.readSequence();
  const end = reader.offset + reader.length;
  const items: Item[] = [];
  while (reader.offset < end) items.push(readItem());
  return items;
}

function readFilter(reader: BerReader): Search['matches'] {
  const tag = reader.peek();
  if (tag === SearchFilter.present) {
    const attribute = reader.readString(tag) ?? '';
    return (valuesOf) => valuesOf(attribute.toLowerCase()).length > 0;
  }
  if (tag === SearchFilter.equalityMatch) {
    reader.readSequence();
    const attribute = (reader.readString() ?? '').toLowerCase();
    const fold = (value: Buffer) => value.toString(/guid|sid/.test(attribute) ? 'hex' : 'utf8').toLowerCase();
    const wanted = fold(reader.readString(Ber.OctetString, true) ?? Buffer.alloc(0));
    return (valuesOf) => valuesOf(attribute).some((value) => fold(value) === wanted);
  }
  const parts = readList(reader, () => readFilter(reader));
  if (tag === SearchFilter.and) return (valuesOf) => parts.every((matches) => matches(valuesOf));
  if (tag === SearchFilter.or) return (valuesOf) => parts.some((matches) => matches(valuesOf));
  throw new Error(`The double does not know the filter type ${tag}.`);
}

function readPaging(reader: BerReader): Search['paging'] {
  if (reader.peek() !== CONTROLS) return undefined;
  reader.readSequence();
  reader.readSequence();
  reader.readString();
  if (reader.peek() === Ber.Boolean) reader.readBoolean();
  const value = new BerReader(reader.readString(Ber.OctetString, true) ?? Buffer.alloc(0));
  value.readSequence();
  return { size: value.readInt() ?? 0, cookie: value.readString() ?? '' };
}

function readSearch(reader: BerReader): Search {
  const base = reader.readString() ?? '';
  const isSubtree = reader.readEnumeration() !== 0;
  // How to treat aliases, and the size and time limits.
  reader.readEnumeration();
  reader.readInt();
  reader.readInt();
  const namesOnly = reader.readBoolean() ?? false;
  const matches = readFilter(reader);
  const attributes = readList(reader, () => reader.readString() ?? '');
  return { base, isSubtree, namesOnly, matches, attributes, paging: readPaging(reader) };
}

/** The first request in the bytes and what follows it; undefined until all of it has arrived. */
export function takeRequest(bytes: Buffer): [Request, Buffer] | undefined {
  const frame = new BerReader(bytes);
  if (frame.readSequence() === null || frame.remain < frame.length) return undefined;
  const end = frame.offset + frame.length;
  const [reader, rest] = [new BerReader(bytes.subarray(frame.offset, end)), bytes.subarray(end)];
  const id = reader.readInt() ?? 0;
  const operation = reader.readSequence();
  if (operation === ProtocolOperation.LDAP_REQ_SEARCH) return [{ id, search: readSearch(reader) }, rest];
  if (operation !== ProtocolOperation.LDAP_REQ_BIND) return [{ id, other: true }, rest];
  // The protocol's version.
  reader.readInt();
  return [{ id, bind: { dn: reader.readString() ?? '', password: reader.readString(SIMPLE_PASSWORD) ?? '' } }, rest];
}

function writeSequence(writer: BerWriter, tag: number | undefined, writeContent: () => void): void {
  writer.startSequence(tag);
  writeContent();
  writer.endSequence();
}

function message(id: number, operation: number, writeBody: (writer: BerWriter) => void, cookie?: string): Buffer {
  const writer = new BerWriter();
  writeSequence(writer, undefined, () => {
    writer.writeInt(id);
    writeSequence(writer, operation, () => writeBody(writer));
    if (cookie === undefined) return;
    const paging = new PagedResultsControl({ value: { size: 0, cookie: Buffer.from(cookie) } });
    writeSequence(writer, CONTROLS, () => paging.write(writer));
  });
  return writer.buffer;
}

export function resultMessage(id: number, operation: 'bind' | 'search', code: number, cookie?: string): Buffer {
  const tag = operation === 'bind' ? ProtocolOperation.LDAP_RES_BIND : ProtocolOperation.LDAP_RES_SEARCH;
  const writeResult = (writer: BerWriter): void => {
    writer.writeEnumeration(code);
    writer.writeStringArray(['', '']);
  };
  return message(id, tag, writeResult, cookie);
}

export function referenceMessage(id: number, url: string): Buffer {
  return message(id, ProtocolOperation.LDAP_RES_SEARCH_REF, (writer) => writer.writeString(url));
}

export function entryMessage(id: number, dn: string, attributes: [string, Buffer[]][]): Buffer {
  return message(id, ProtocolOperation.LDAP_RES_SEARCH_ENTRY, (writer) => {
    writer.writeString(dn);
    writer.startSequence();
    for (const [name, values] of attributes) {
      writer.startSequence();
      writer.writeString(name);
      writeSequence(writer, SET, () => {
        for (const value of values) writer.writeBuffer(value, Ber.OctetString);
      });
      writer.endSequence();
    }
    writer.endSequence();
  });
}
