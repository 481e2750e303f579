import type { ASTNode } from '@marcbachmann/cel-js';
import type { Read } from '../objects.ts';
import { RuleError } from '../rule-error.ts';
import { compilePattern } from './environment.ts';

const LOOPS = new Set(['all', 'exists', 'exists_one', 'map', 'filter']);
const NAMESPACES = new Set(['cel', 'optional']);

export interface Instrumented {
  text: string;
  reads: Record<'source' | 'record', Read[]>;
}

interface Scope {
  reads: Instrumented['reads'];
  /** Variables of the loops and bindings around the node. */
  locals: string[];
}

function isAccess(node: ASTNode): node is Extract<ASTNode, { op: '.' | '.?' | '[]' | '[?]' }> {
  return node.op === '.' || node.op === '.?' || node.op === '[]' || node.op === '[?]';
}

/** Writes a variable or a chain such as `source.a["b"][i]`, and notes the fixed keys that it starts with. */
function writeAccess(node: ASTNode, scope: Scope, presenceOnly = false): string {
  let keys: string[] = [];
  let suffix = '';
  let root = node;
  for (; isAccess(root); root = root.args[0]) {
    const index = root.args[1];
    const isOptional = root.op.includes('?') ? '?' : '';
    if (typeof index === 'string') {
      keys.unshift(index);
      suffix = `.${isOptional}${index}${suffix}`;
    } else {
      keys = index.op === 'value' && typeof index.args === 'string' ? [index.args, ...keys] : [];
      suffix = `[${isOptional}${write(index, scope)}]${suffix}`;
    }
  }
  if (root.op !== 'id') return `(${write(root, scope)})${suffix}`;
  const name = root.args;
  if ((name === 'source' || name === 'record') && !scope.locals.includes(name)) {
    scope.reads[name].push({ keys, presenceOnly });
  }
  return `${name}${suffix}`;
}

/** For a value that is only searched by key, and so is not paid for by size. */
function writeUnpaid(node: ASTNode, scope: Scope): string {
  return node.op === 'id' || isAccess(node) ? writeAccess(node, scope) : write(node, scope);
}

function writeAll(nodes: ASTNode[], scope: Scope): string {
  return nodes.map((node) => write(node, scope)).join(', ');
}

function writeCall(name: string, args: ASTNode[], scope: Scope): string {
  const [first] = args;
  if (name === 'has' && first) return `has(${writeAccess(first, scope, true)})`;
  const written = args.map((arg, index) => (name === 'lookup' && index === 1 ? writeUnpaid : write)(arg, scope));
  return `_use(${name}(${written.join(', ')}))`;
}

function writeMethod(name: string, receiver: ASTNode, args: ASTNode[], scope: Scope): string {
  const [first, ...rest] = args;
  const isNamespace = receiver.op === 'id' && NAMESPACES.has(receiver.args);
  const target = isNamespace ? receiver.args : `(${write(receiver, scope)})`;
  if (first?.op === 'id' && (LOOPS.has(name) || name === 'bind')) {
    const inner = { ...scope, locals: [...scope.locals, first.args] };
    if (name === 'bind') {
      return `${target}.bind(${first.args}, ${writeAll(rest.slice(0, 1), scope)}, ${writeAll(rest.slice(1), inner)})`;
    }
    const body = writeAll(rest, inner);
    return `_loop(${target}, ${Math.ceil(body.length / 8)}).${name}(${first.args}, ${body})`;
  }
  if (name === 'matches') {
    if (first?.op !== 'value') throw new RuleError(`matches() needs a fixed pattern, at position ${receiver.end + 1}`);
    compilePattern(String(first.args));
  }
  const method = name === 'matches' || (name === 'join' && first) ? `_${name}` : name;
  return `_use(${target}.${method}(${writeAll(args, scope)}))`;
}

function write(node: ASTNode, scope: Scope): string {
  if (node.op === 'id' || isAccess(node)) return `_use(${writeAccess(node, scope)})`;
  switch (node.op) {
    case 'value':
      return node.input.slice(node.start, node.end);
    case 'call':
      return writeCall(...node.args, scope);
    case 'rcall':
      return writeMethod(...node.args, scope);
    case 'list':
      return `[${writeAll(node.args, scope)}]`;
    case 'map':
      return `{${node.args.map(([key, value]) => `${write(key, scope)}: ${write(value, scope)}`).join(', ')}}`;
    case '?:': {
      // With `dyn` the branches may differ in type, as in `x ? 1 : null`.
      const [condition, yes, no] = node.args.map((arg) => write(arg, scope));
      return `(${condition} ? dyn(${yes}) : dyn(${no}))`;
    }
    case '!_':
    case '-_':
      return `(${node.op[0]}${write(node.args, scope)})`;
    case 'in':
      return `(${write(node.args[0], scope)} in _search(${writeUnpaid(node.args[1], scope)}))`;
    default:
      return `(${write(node.args[0], scope)} ${node.op} ${write(node.args[1], scope)})`;
  }
}

/** Rewrites an expression so that it pays for each loop and each value it handles, and lists what it reads. */
export function instrument(ast: ASTNode): Instrumented {
  const reads: Instrumented['reads'] = { source: [], record: [] };
  return { text: write(ast, { reads, locals: [] }), reads };
}
