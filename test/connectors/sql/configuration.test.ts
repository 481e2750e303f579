import { getCACertificates } from 'node:tls';
import { expect, test } from 'vitest';
import { sqlConfiguration } from '../../../shared/connectors/sql/configuration.ts';

const ca = getCACertificates('bundled')[0].trim();
const parse = (more) => sqlConfiguration.parse({ host: 'db.corp.example', database: 'app', tables: [], ...more });

test.each([
  [true, true],
  ['require', true],
  ['VERIFY_IDENTITY', true],
  [{ rejectUnauthorized: true }, true],
  [false, false],
  ['false', false],
  ['DISABLED', false],
  [{ mode: 'disable' }, false],
  ['prefer', undefined],
  [null, undefined],
  ['', undefined],
  [{ ca }, { ca }],
  [{ ca: [ca.replaceAll('\n', '\\n')] }, { ca }],
  [ca, { ca }],
])('reads form %# of ssl, and then its own output', (ssl, expected) => {
  const parsed = parse({ ssl });
  expect(parsed.ssl).toEqual(expected);
  expect(parse(parsed)).toEqual(parsed);
});

test.each([
  [' DB.corp.example ', 'db.corp.example', undefined],
  ['db.corp.example:6432', 'db.corp.example', 6432],
  ['jdbc:postgresql://db.corp.example:6432/app', 'db.corp.example', 6432],
  ['[::1]:5433', '::1', 5433],
  ['::1', '::1', undefined],
])('reads the host %s', (pasted, host, port) => {
  expect(parse({ host: pasted })).toMatchObject({ host, port });
});

test.each([
  [{ ssl: { rejectUnauthorized: false } }, /always verified/],
  [{ ssl: 'no-verify' }, /verify-full/],
  [{ ssl: { ca: 'ca.pem' } }, /PEM/],
  [{ host: 'postgres://ana:hunter2@db.corp.example' }, /login goes in credentials/],
  [{ host: '/var/run/postgresql' }, /host name/],
  [{ port: 70_000 }, /port/],
  [{ tables: ['a', { name: 'a' }] }, /each table once/],
  [{ tables: ['a\0'] }, /NUL/],
])('refuses %j', (more, message) => {
  expect(() => parse(more)).toThrow(message);
});
