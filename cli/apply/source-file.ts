import { readFile } from 'node:fs/promises';
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit, type YAMLError } from 'yaml';
import type { FieldError } from '../../shared/api/problem.ts';
import { decodeText } from '../../shared/connectors/kit/decode-text.ts';
import { EXIT, Failure } from '../failure.ts';

/** A YAML or JSON file that can tell on which line a value stands. Its messages never quote a line. */
export class SourceFile {
  readonly content: unknown;
  private readonly name: string;
  private readonly lines = new LineCounter();
  private readonly document: Document;

  static async read(name: string): Promise<SourceFile> {
    const text = await readFile(name)
      .then(decodeText)
      .catch((error: NodeJS.ErrnoException) => {
        const cause = error.code === 'ENOENT' ? 'There is no such file.' : error.message;
        throw new Failure(`${name}: ${cause}`, EXIT.wrongInput);
      });
    return new SourceFile(name, text);
  }

  private constructor(name: string, text: string) {
    this.name = name;
    this.document = parseDocument(text, {
      lineCounter: this.lines,
      prettyErrors: false,
      merge: true,
      stringKeys: true,
    });
    // Later errors mostly follow from the first. A warning, such as an unknown tag, means a value was guessed.
    const [fault] = [...this.document.errors, ...this.document.warnings];
    if (fault) throw this.failureAt(fault.pos[0], explain(fault, text));
    visit(this.document, {
      Alias: (_key, alias, parents) => {
        const anchored = alias.resolve(this.document);
        if (anchored && !parents.includes(anchored)) return;
        throw this.failureAt(
          alias.range?.[0],
          'This alias needs an anchor that ends before it. Quote text that starts with *.',
        );
      },
    });
    try {
      this.content = this.document.toJS();
    } catch (error) {
      throw this.failureAt(0, (error as Error).message);
    }
  }

  /** As `file:line: path: message`. The path is dotted, as in the API's errors. */
  describe({ path, message }: FieldError): string {
    return [this.placeOf(offsetOf(this.document.contents, path)), path, message].filter(Boolean).join(': ');
  }

  /** Throws if there is any error. */
  refuse(errors: FieldError[]): void {
    if (errors.length > 0) throw new Failure(errors.map((error) => this.describe(error)).join('\n'), EXIT.wrongInput);
  }

  private placeOf(offset = 0): string {
    return `${this.name}:${this.lines.linePos(offset).line}`;
  }

  private failureAt(offset: number | undefined, message: string): Failure {
    return new Failure(`${this.placeOf(offset)}: ${message}`, EXIT.wrongInput);
  }
}

function explain({ code, message, pos: [start] }: YAMLError, text: string): string {
  if (code === 'MULTIPLE_DOCS') return 'The file must hold one document.';
  if (code === 'MULTILINE_IMPLICIT_KEY') return 'Expected "key: value" here, with a plain space after the colon.';
  if (text[start - 1] === '$' && text[start] === '{') return 'Inside braces or brackets, a variable needs quotes.';
  // After a colon, the parser quotes what it found, which may be a pasted secret.
  return message.replace(/: .*/s, '');
}

/** Where the path ends, or where its last step that exists stands. A key may hold dots itself. */
function offsetOf(node: unknown, path: string): number | undefined {
  const [step] = childrenOf(node)
    .filter(({ key }) => `${path}.`.startsWith(`${key}.`))
    .sort((a, b) => b.key.length - a.key.length);
  return step && (offsetOf(step.value, path.slice(step.key.length + 1)) ?? step.offset);
}

function childrenOf(node: unknown): { key: string; value: unknown; offset?: number }[] {
  if (isSeq(node)) {
    return node.items.filter(isNode).map((value, index) => ({ key: String(index), value, offset: value.range?.[0] }));
  }
  if (!isMap(node)) return [];
  return node.items.flatMap(({ key, value }) =>
    isScalar(key) ? [{ key: String(key.value), value, offset: key.range?.[0] }] : [],
  );
}
