import type { Attribute } from 'ldapts';

/** A directory entry. Attribute names ignore case, as they do in LDAP. */
export class Entry {
  readonly dn: string;
  readonly #attributes = new Map<string, Attribute>();

  constructor(dn: string, attributes: Attribute[]) {
    this.dn = dn;
    for (const attribute of attributes) this.#attributes.set(attribute.type.toLowerCase(), attribute);
  }

  /** In the server's spelling, with options such as `;range=0-1499`. */
  names(): string[] {
    return Array.from(this.#attributes.values(), ({ type }) => type);
  }

  /** The values that are text. */
  texts(name: string): string[] {
    const values: (string | Buffer)[] = this.#attributes.get(name.toLowerCase())?.values ?? [];
    return values.filter((value) => typeof value === 'string');
  }

  text(name: string): string | undefined {
    return this.texts(name)[0];
  }

  /** The first value as it was sent, even where its bytes happen to be valid text. */
  bytes(name: string): Buffer | undefined {
    return this.#attributes.get(name.toLowerCase())?.parsedBuffers[0];
  }

  hasClass(objectClass: string): boolean {
    return this.texts('objectClass').some((value) => value.toLowerCase() === objectClass.toLowerCase());
  }

  set(attribute: Attribute): void {
    this.#attributes.set(attribute.type.toLowerCase(), attribute);
  }
}
