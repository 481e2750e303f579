/** The objects that are read by default. Any other object's collection has the object's own name. */
export const STANDARD_OBJECTS = [
  { name: 'User', collection: 'users', keyPrefix: '005' },
  { name: 'Account', collection: 'accounts', keyPrefix: '001' },
  { name: 'Contact', collection: 'contacts', keyPrefix: '003' },
] as const;

/** SOQL cannot quote a name, so nothing else may stand where one is expected. */
export const API_NAME = /^[A-Za-z]\w{0,254}$/;
export const FIELD_PATH = /^[A-Za-z]\w*(\.[A-Za-z]\w*){0,5}$/;

const SUFFIX_ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ012345';

/** By its API name or its collection, in any case. */
export function findStandardObject(name: string): (typeof STANDARD_OBJECTS)[number] | undefined {
  const wanted = name.toLowerCase();
  return STANDARD_OBJECTS.find((object) => object.name.toLowerCase() === wanted || object.collection === wanted);
}

export function standardObjectOfId(id: string): (typeof STANDARD_OBJECTS)[number] | undefined {
  return STANDARD_OBJECTS.find((object) => id.startsWith(object.keyPrefix));
}

export function collectionOf(objectName: string): string {
  return findStandardObject(objectName)?.collection ?? objectName;
}

/** The 18-character form of a 15-character id: three more characters say which letters are capitals. */
export function longId(id: string): string {
  if (!/^[A-Za-z0-9]{15}$/.test(id)) return id;
  let suffix = '';
  for (let block = 0; block < 15; block += 5) {
    let capitals = 0;
    for (let bit = 0; bit < 5; bit++) {
      if (/[A-Z]/.test(id.charAt(block + bit))) capitals |= 1 << bit;
    }
    suffix += SUFFIX_ALPHABET.charAt(capitals);
  }
  return id + suffix;
}
