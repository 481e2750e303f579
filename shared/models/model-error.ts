export type ModelErrorKind =
  /** There is no model for this use. Only a new setting changes that. */
  | 'absent'
  /** The endpoint is down, slow or rate limiting. */
  | 'unavailable'
  /** The endpoint turns the call down: a wrong key, an unknown model, a spent quota. */
  | 'rejected'
  /** It answered, but refused, was cut off, or did not keep to the form. */
  | 'unusable';

/** Why a model gave no answer. The message is shown to users, and never quotes the provider, which may quote the key. */
export class ModelError extends Error {
  override name = 'ModelError';
  readonly kind: ModelErrorKind;
  /** How long the provider asked us to wait. */
  readonly waitMs: number;

  constructor(kind: ModelErrorKind, message: string, waitMs = 0) {
    super(message);
    this.kind = kind;
    this.waitMs = waitMs;
  }
}
