export interface Stream {
  write(text: string): unknown;
  isTTY?: boolean;
}

const CLEAR_LINE = '\r\u001b[K';

/** A source's text must not steer the terminal. The escapes are also JSON's. */
function printable(text: string): string {
  return text.replace(
    /(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Results go to standard output, as text or as one JSON document. All else goes to standard error. */
export class Output {
  isJson = false;
  private readonly stdout: Stream;
  private readonly stderr: Stream;
  private lastProgress: string | undefined;

  constructor(stdout: Stream, stderr: Stream) {
    this.stdout = stdout;
    this.stderr = stderr;
  }

  /** A part of the result, left out with `--json`. */
  text(text: string): void {
    if (!this.isJson) this.write(this.stdout, text);
  }

  /** Without `text`, people get the JSON too. */
  result(value: unknown, text?: string): void {
    if (this.isJson || text === undefined) this.write(this.stdout, JSON.stringify(value, null, 2));
    else if (text) this.write(this.stdout, text);
  }

  note(text: string): void {
    this.write(this.stderr, text);
  }

  /** On a terminal, each one replaces the one before. */
  progress(text: string): void {
    if (text === this.lastProgress) return;
    this.lastProgress = text;
    this.stderr.write(this.stderr.isTTY ? CLEAR_LINE + printable(text) : `${printable(text)}\n`);
  }

  private write(stream: Stream, text: string): void {
    if (this.lastProgress !== undefined && this.stderr.isTTY) this.stderr.write(CLEAR_LINE);
    this.lastProgress = undefined;
    stream.write(`${printable(text)}\n`);
  }
}

export function table(heads: string[], rows: (string | number | null)[][]): string {
  const lines = [heads, ...rows].map((row) => row.map((cell) => String(cell ?? '-').replaceAll('\n', ' ')));
  const widths = heads.map((_, column) => Math.max(...lines.map((cells) => cells[column]?.length ?? 0)));
  const aligned = lines.map((cells) => cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)));
  return aligned.map((cells) => cells.join('  ').trimEnd()).join('\n');
}

export function describeChange({ path, from, to }: { path: string; from?: unknown; to?: unknown }): string {
  const show = (value: unknown): string => JSON.stringify(value) ?? '(none)';
  return `${path}: ${show(from)} -> ${show(to)}`;
}
