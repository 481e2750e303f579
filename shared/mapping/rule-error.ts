/** A rule is wrong, or fails on one record. The message never holds a value from the source. */
export class RuleError extends Error {
  override name = 'RuleError';
}

/** An expression read something that the record lacks. */
export class MissingValueError extends RuleError {
  override name = 'MissingValueError';
}
