import type { Connector } from '../contract.ts';
import type { TestConnection } from './open-source.ts';

/** Ids that break careless URLs, filters and object keys. */
export const ODD_IDS = ['a/b', 'a b+c', 'a?b=c&d#e', '50%25', 'o\'neil"', 'auth|7', 'Zoë-山田', '007', '__proto__'];

/**
 * What the source holds for a case.
 * - `paged`: a few pages of records. Keep pages small, because the suite reads them many times.
 * - `empty`: no record in the connector's first collection.
 * - `odd-ids`: records with as many of `ODD_IDS` as it can take. A source that makes its own ids uses them as names.
 */
export type Content = 'paged' | 'empty' | 'odd-ids';

/** A running source, and how to connect to it. */
export interface Fixture extends TestConnection {
  /** The ids that a full listing must give, inactive accounts too. Collections not named here are not compared. */
  ids: Record<string, string[]>;
  /** Credentials that the source refuses. Needed with `http: false`. */
  wrongCredentials?: unknown;
  /** Makes the source fail from now on, open connections too. Called after the first page. Needed with `http: false`. */
  interrupt?(): unknown;
  close?(): unknown;
}

export interface Subject {
  connector: Connector;
  /** Called afresh for each case. */
  start(content: Content): Fixture | Promise<Fixture>;
  /** False for a connector that does not use `context.http`: the fixture then supplies the faults. */
  http?: boolean;
  /** False for a source that sends everything at once. */
  paged?: boolean;
}

export interface ConformanceCase {
  name: string;
  run(): Promise<void>;
}
