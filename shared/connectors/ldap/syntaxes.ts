const GENERALIZED_TIME = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)?(\d\d)?(?:[.,]\d+)?(?:Z|([+-]\d\d)(\d\d)?)$/;
const TICKS_PER_MILLISECOND = 10_000n;
const MILLISECONDS_FROM_1601_TO_1970 = 11_644_473_600_000n;
const FILE_TIME_NEVER = 2n ** 63n - 1n;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
/** A GUID's first three fields are little-endian. The order is its own inverse. */
const GUID_BYTE_ORDER = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];
const SID_HEADER_BYTES = 8;

function inGuidOrder(bytes: Buffer): Buffer {
  return Buffer.from(GUID_BYTE_ORDER.map((index) => bytes.readUInt8(index)));
}

export function guidText(bytes: Buffer): string | undefined {
  if (bytes.length !== GUID_BYTE_ORDER.length) return undefined;
  return inGuidOrder(bytes)
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export function guidBytes(text: string): Buffer | undefined {
  return UUID.test(text) ? inGuidOrder(Buffer.from(text.replaceAll('-', ''), 'hex')) : undefined;
}

export function sidText(bytes: Buffer): string | undefined {
  const count = bytes[1] ?? 0;
  if (bytes.length !== SID_HEADER_BYTES + 4 * count) return undefined;
  const parts = Array.from({ length: count }, (_, index) => bytes.readUInt32LE(SID_HEADER_BYTES + 4 * index));
  return ['S', bytes[0], bytes.readUIntBE(2, 6), ...parts].join('-');
}

/** The SID of another account in the same domain: all but the last part is shared. */
export function siblingSid(sid: Buffer, relativeId: number): Buffer | undefined {
  const isRelativeId = Number.isInteger(relativeId) && relativeId >= 0 && relativeId < 2 ** 32;
  if (!isRelativeId || sid.length <= SID_HEADER_BYTES || !sidText(sid)) return undefined;
  const sibling = Buffer.from(sid);
  sibling.writeUInt32LE(relativeId, sid.length - 4);
  return sibling;
}

/** Unix milliseconds, to the second. */
export function generalizedTime(text = ''): number | undefined {
  const match = GENERALIZED_TIME.exec(text);
  if (!match) return undefined;
  const [, year, month, day, hour, minute = '00', second = '00', zoneHours = '+00', zoneMinutes = '00'] = match;
  const time = Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}${zoneHours}:${zoneMinutes}`);
  return Number.isNaN(time) ? undefined : time;
}

/** Unix milliseconds; undefined for the values that mean "never". */
export function fileTime(text = ''): number | undefined {
  const ticks = /^\d+$/.test(text) ? BigInt(text) : 0n;
  if (ticks === 0n || ticks >= FILE_TIME_NEVER) return undefined;
  return Number(ticks / TICKS_PER_MILLISECOND - MILLISECONDS_FROM_1601_TO_1970);
}
