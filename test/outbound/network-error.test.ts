import { expect, test } from 'vitest';
import { networkError } from '../../shared/outbound/network-error.ts';

const coded = (code) => Object.assign(new Error('driver text with a password'), { code });

test.each([
  ['ENOTFOUND', 'dns', /DNS/],
  ['EAI_AGAIN', 'dns', /DNS/],
  ['DEPTH_ZERO_SELF_SIGNED_CERT', 'tls', /TLS/],
  ['UNABLE_TO_VERIFY_LEAF_SIGNATURE', 'tls', /TLS/],
  ['ERR_TLS_CERT_ALTNAME_INVALID', 'tls', /TLS/],
  ['UND_ERR_CONNECT_TIMEOUT', 'timeout', /timed out/],
  ['ECONNREFUSED', 'unreachable', /Could not connect/],
  ['ECONNRESET', 'unreachable', /broke off/],
])('%s is a failure of kind %s, however it is wrapped', (code, kind, words) => {
  const error = networkError(new Error('outer', { cause: new AggregateError([coded(code)]) }), 'db.corp.example');
  expect(error).toMatchObject({ kind, message: expect.stringMatching(words) });
  expect(error.message).not.toContain('password');
});

test('leaves other errors to the caller', () => {
  expect(networkError(coded('28P01'), 'db.corp.example')).toBeUndefined();
});
