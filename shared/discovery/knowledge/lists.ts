// The knowledge files are plain text, so that adding to them takes no code. A line that starts with `#` is a heading.

/** The entries of a text in which a semicolon or a line end follows each. */
export function entriesOf(text: string): string[] {
  return text
    .replace(/^\s*#.*$/gm, '')
    .split(/[;\n]/)
    .map((entry) => entry.trim())
    .filter(Boolean);
}

/** Reads entries of the form `code its meaning`. Codes that share a meaning are joined by commas. */
export function glossaryOf(...texts: string[]): Map<string, string> {
  const glossary = new Map<string, string>();
  for (const entry of texts.flatMap(entriesOf)) {
    const space = entry.indexOf(' ');
    for (const code of entry.slice(0, space).split(',')) glossary.set(code.toLowerCase(), entry.slice(space + 1));
  }
  return glossary;
}

export function wordSetOf(text: string): Set<string> {
  return new Set(entriesOf(text).flatMap((entry) => entry.split(' ')));
}
