export type SourceErrorKind =
  | 'dns'
  | 'tls'
  | 'timeout'
  | 'unreachable'
  /** The egress guard does not allow the destination. */
  | 'refused'
  | 'credentials'
  /** An OAuth grant is missing or dead: a person must authorize again. */
  | 'grant'
  | 'permission'
  | 'configuration'
  /** The run pauses and goes on from its last cursor at `retryAt`. */
  | 'rate_limited'
  | 'unavailable'
  /** The reply is not what the source should send: HTML, cut short, or of the wrong shape. */
  | 'malformed'
  /** A watermark or cursor is no longer valid. The run starts again as a full one. */
  | 'resync';

const PASSING_KINDS: ReadonlySet<SourceErrorKind> = new Set([
  'dns',
  'timeout',
  'unreachable',
  'rate_limited',
  'unavailable',
]);

export interface SourceErrorOptions {
  /** The HTTP status, where there was one. */
  status?: number;
  /** Unix milliseconds. */
  retryAt?: number;
  cause?: unknown;
}

/** A failure of something outside Pipwell. The message is shown to users: cause, then remedy, and no secret. */
export class SourceError extends Error {
  override name = 'SourceError';
  readonly kind: SourceErrorKind;
  readonly status?: number;
  readonly retryAt?: number;

  constructor(kind: SourceErrorKind, message: string, options: SourceErrorOptions = {}) {
    super(message, { cause: options.cause });
    this.kind = kind;
    this.status = options.status;
    this.retryAt = options.retryAt;
  }

  /** Whether the same call may work later with nothing changed. */
  get isPassing(): boolean {
    return PASSING_KINDS.has(this.kind);
  }
}
