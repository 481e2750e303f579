import { isIP, type Socket, connect as tcpConnect } from 'node:net';
import { type ConnectionOptions, checkServerIdentity, connect as tlsConnect } from 'node:tls';
import { Client, type Control, type Filter, ResultCodeError, SearchRequest, type SearchResponse } from 'ldapts';
import { SECOND } from '../../time.ts';
import type { SourceContext } from '../contract.ts';
import { SourceError } from '../source-error.ts';
import { timeoutError, toSourceError } from './errors.ts';
import type { LdapConfiguration, LdapCredentials } from './settings.ts';

export type LdapContext = SourceContext<LdapConfiguration, LdapCredentials>;

export interface Query {
  base: string;
  scope: 'base' | 'sub';
  filter: Filter;
  attributes: string[];
  /** Asks which attributes there are, and for no values. */
  namesOnly?: boolean;
}

/**
 * The layer below the client's own `search`. That one ends a listing at an empty page although more may follow,
 * and reconnects without binding. Either would make a partial listing look complete.
 */
interface MessageLayer {
  _nextMessageId(): number;
  _send(request: SearchRequest): Promise<SearchResponse>;
}

const OPENING_TIMEOUT = 10 * SECOND;
const SEARCH_TIMEOUT = 60 * SECOND;

/** One bound session on one socket. Once that is lost, every search fails. */
export class Connection {
  readonly #context: LdapContext;
  readonly #url: URL;
  readonly #host: string;
  #client?: Client;
  #socket?: Socket;

  constructor(context: LdapContext) {
    this.#context = context;
    this.#url = new URL(context.configuration.url);
    this.#host = this.#url.hostname.replace(/^\[(.*)\]$/, '$1');
  }

  get isOpen(): boolean {
    return this.#socket?.readyState === 'open';
  }

  async open(): Promise<void> {
    const timeout = Promise.withResolvers<never>();
    const timer = setTimeout(() => timeout.reject(timeoutError(this.#host)), OPENING_TIMEOUT);
    try {
      await Promise.race([this.#connectAndBind(), timeout.promise]);
    } catch (error) {
      this.#socket?.destroy();
      throw toSourceError(error, this.#host);
    } finally {
      clearTimeout(timer);
    }
  }

  /** One request and its reply, whatever the result code. */
  async search({ base, namesOnly, ...query }: Query, controls: Control[] = []): Promise<SearchResponse> {
    try {
      if (!this.isOpen) throw new Error('The socket is closed.');
      const layer = this.#client as unknown as MessageLayer;
      const request = new SearchRequest({
        ...query,
        messageId: layer._nextMessageId(),
        baseDN: base,
        returnAttributeValues: !namesOnly,
        timeLimit: 0,
        controls,
      });
      return await layer._send(request);
    } catch (error) {
      throw toSourceError(error, this.#host);
    }
  }

  async close(): Promise<void> {
    if (this.isOpen) await this.#client?.unbind().catch(() => undefined);
    this.#socket?.destroy();
  }

  async #connectAndBind(): Promise<void> {
    const { configuration, credentials, guard } = this.#context;
    const isTls = this.#url.protocol === 'ldaps:';
    const isStartTls = !isTls && configuration.start_tls === true;
    const address = await guard.resolve({ host: this.#host, encrypted: isTls || isStartTls });
    const target = { host: address, port: Number(this.#url.port || (isTls ? 636 : 389)) };

    const connectOnce = <Opened extends Socket>(connect: () => Opened): Opened => {
      // A second socket would skip StartTLS, and the password would follow in the clear.
      if (this.#socket) throw new Error('The socket is closed.');
      const socket = connect();
      this.#socket = socket.setNoDelay();
      return socket;
    };
    this.#client = new Client({
      url: configuration.url,
      timeout: SEARCH_TIMEOUT,
      ...(isTls
        ? { createSecureConnection: () => connectOnce(() => tlsConnect({ ...target, ...this.#tlsOptions() })) }
        : { createConnection: () => connectOnce(() => tcpConnect(target)) }),
    });
    if (isStartTls) await this.#startTls(this.#client);
    await this.#client.bind(credentials.bind_dn, credentials.password);
  }

  async #startTls(client: Client): Promise<void> {
    try {
      await client.startTLS(this.#tlsOptions());
    } catch (error) {
      if (!(error instanceof ResultCodeError)) throw error;
      const remedy = 'Turn TLS on in the directory, or use its ldaps:// port.';
      throw new SourceError('tls', `${this.#host} refused StartTLS, so the password was not sent. ${remedy}`);
    }
  }

  #tlsOptions(): ConnectionOptions {
    return {
      ca: this.#context.configuration.ca_certificate,
      servername: isIP(this.#host) ? undefined : this.#host,
      checkServerIdentity: (_, certificate) => checkServerIdentity(this.#host, certificate),
    };
  }
}
