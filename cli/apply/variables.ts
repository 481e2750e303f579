import type { FieldError } from '../../shared/api/problem.ts';
import { isJsonObject, type Json } from '../../shared/json.ts';

const REFERENCE = /\$?\$\{([^}]*)\}?/g;
const WELL_FORMED = /^\$\{[A-Za-z_]\w*\}$/;
const SECRET_FIELD = /\.credentials\.(.*\.)?\w*(secret|password|passphrase|token|key)$/i;

/** Fills in `${NAME}` from the environment, and remembers where it did. */
export class Variables {
  readonly errors: FieldError[] = [];
  private readonly filledPaths: string[] = [];
  private readonly env: NodeJS.ProcessEnv;

  constructor(env: NodeJS.ProcessEnv) {
    this.env = env;
  }

  /** It works on parsed values, so a variable's text is never read as YAML. */
  fill<Value extends Json | undefined>(value: Value, path: string): Value {
    if (typeof value === 'string') return this.fillText(value, path) as Value;
    if (Array.isArray(value)) return value.map((item, index) => this.fill(item, `${path}.${index}`)) as Value;
    if (!isJsonObject(value)) return value;
    const members = Object.entries(value).map(([key, member]) => [key, this.fill(member, `${path}.${key}`)]);
    return Object.fromEntries(members);
  }

  /** Whether a variable gave any part of the value at this path. */
  gave(path: string): boolean {
    return this.filledPaths.some((filled) => `${filled}.`.startsWith(`${path}.`));
  }

  private fillText(text: string, path: string): string {
    const filled = text.replace(REFERENCE, (reference, name: string) => {
      if (reference.startsWith('$$')) return reference.slice(1);
      this.filledPaths.push(path);
      if (!WELL_FORMED.test(reference)) {
        this.errors.push({ path, message: `has a malformed variable: write \${NAME}, or $\${ for the text \${` });
      } else if (!this.env[name]) {
        this.errors.push({ path, message: `needs the variable ${name}, which is empty or not set` });
      }
      return this.env[name] ?? '';
    });
    if (SECRET_FIELD.test(path) && !this.gave(path)) {
      this.errors.push({ path, message: `is a secret, and must come from the environment: write \${NAME}` });
    }
    return filled;
  }
}
