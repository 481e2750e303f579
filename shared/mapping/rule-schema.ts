import * as z from 'zod';
import { isJsonObject, type Json } from '../json.ts';
import { RULE_TYPES, type Rules, SENSITIVITIES } from './contract.ts';

const MAX_RULES = 500;
const MAX_TARGET_LENGTH = 200;

const sourcePath = z.string().min(1).max(500);

const ruleObject = z.strictObject({
  source: z
    .union([sourcePath, z.array(sourcePath).min(1).max(10)])
    .optional()
    .describe('A source path, or several, of which the first with a value counts.'),
  expression: z.string().min(1).optional().describe('CEL over `source` and `record`.'),
  type: z.enum(RULE_TYPES).optional(),
  default: (z.unknown() as z.ZodType<Json>).optional().describe('Stands in for a missing value.'),
  sensitivity: z.enum(SENSITIVITIES).optional(),
  delivery: z.enum(['sync', 'on_demand']).optional(),
});

const rule = z.union([sourcePath, z.null(), ruleObject], {
  error(issue) {
    const fault = isJsonObject(issue.input) ? ruleObject.safeParse(issue.input).error?.issues[0] : undefined;
    return fault ? [...fault.path, fault.message].join(': ') : 'must be a source path, a rule object or null';
  },
});

export const rulesSchema: z.ZodType<Rules> = z.record(z.string().max(MAX_TARGET_LENGTH), rule);

/** Rules as a caller sends them. */
export const sentRulesSchema: z.ZodType<Rules> = z.preprocess((sent, context) => {
  if (!isJsonObject(sent)) return sent;
  // Zod would drop this key without a word.
  if (Object.hasOwn(sent, '__proto__')) {
    context.addIssue({ code: 'custom', path: ['__proto__'], message: 'is reserved and cannot be a target' });
  }
  if (Object.keys(sent).some((target) => target.length > MAX_TARGET_LENGTH)) {
    context.addIssue(`a target has at most ${MAX_TARGET_LENGTH} characters`);
  }
  if (Object.keys(sent).length > MAX_RULES) context.addIssue(`a collection has at most ${MAX_RULES} rules`);
  return sent;
}, rulesSchema);
