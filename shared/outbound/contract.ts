/** Where outbound connections may go. Link-local addresses are refused whatever it says. */
export interface EgressPolicy {
  /** Host names (`*.corp.example` too) and CIDR ranges that may be private or use a plain protocol. */
  allowList: string[];
  /** True only on the local stack. */
  allowLoopback: boolean;
}

export interface Destination {
  host: string;
  /** Whether TLS protects the connection. */
  encrypted: boolean;
}

/** For clients that open their own sockets, such as LDAP and SQL. */
export interface Guard {
  /**
   * Resolves the host and judges its addresses. Connect to the address returned, never to the name,
   * and check the certificate against the name. Throws a `SourceError` of kind `dns` or `refused`.
   */
  resolve(destination: Destination): Promise<string>;
}

/** Signs requests. Its headers never follow a redirect to another origin. */
export interface Authorizer {
  headers(request: { method: string; url: URL }): Promise<Record<string, string>>;
  /** Called once after a 401, with the headers that were refused. True means: try again. */
  renew?(refused: Record<string, string>, reply?: Headers): Promise<boolean>;
}

export interface HttpRequest {
  url: string | URL;
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  headers?: Record<string, string>;
  body?: string | Uint8Array;
  auth?: Authorizer;
  /** For one attempt; for a stream, the longest silence. Default 30 s. */
  timeoutMs?: number;
  /** After decompression. Default `LIMITS.sourceReplyBytes`. */
  maxBytes?: number;
  /** Further attempts after a network fault, a 429 or a 5xx. Default 3. */
  retries?: number;
  /** Statuses besides 2xx to return as they are, with no retry. Any other one throws. */
  accept?: number[];
}

export interface HttpResponse<Body> {
  status: number;
  headers: Headers;
  body: Body;
}

/**
 * The one way out over HTTP. Every failure is a `SourceError`: 401 `credentials`, 403 `permission`,
 * another 4xx `configuration`, 5xx `unavailable`, and `rate_limited` for a 429 too long to wait out.
 */
export interface HttpClient {
  /** A body that is not JSON is a `malformed` error. For a status in `accept` it is null instead. */
  json(request: HttpRequest): Promise<HttpResponse<unknown>>;
  bytes(request: HttpRequest): Promise<HttpResponse<Buffer>>;
  stream(request: HttpRequest): Promise<HttpResponse<AsyncIterable<Uint8Array>>>;
  /** For libraries that take a `fetch`. Guarded, capped and timed, but it neither retries nor follows redirects. */
  fetch: typeof fetch;
}
