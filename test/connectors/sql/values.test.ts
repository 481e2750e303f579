import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { looksSecret } from '../../../shared/connectors/sql/secret-columns.ts';
import { decodeValue } from '../../../shared/connectors/sql/values.ts';

const decimal = (text) => decodeValue({ kind: 'decimal' }, text);

test('a decimal of up to 15 digits is a number, and no decimal loses a digit', () => {
  const withoutZeros = (text) => text.replace(/\.?0*$/, '');
  fc.assert(
    fc.property(fc.stringMatching(/^-?[1-9]\d{0,18}\.\d{1,12}$/), (text) => {
      const value = decimal(text);
      if (text.replace(/\D/g, '').length <= 15) expect(value).toBeTypeOf('number');
      expect(String(value)).toBe(typeof value === 'number' ? withoutZeros(text) : text);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test.each([
  ['0.00', 0],
  ['0.0000001', 1e-7],
  ['9007199254740991', 9007199254740991],
  ['9007199254740992', '9007199254740992'],
  ['NaN', 'NaN'],
])('the decimal %s is %j', (text, value) => {
  expect(decimal(text)).toBe(value);
});

test('tells secret columns from their look-alikes', () => {
  const secret = 'password PasswordHash userpasswd pwd api_key apiKey client_secret refresh_token totp_seed salt pin';
  const plain = 'passport_no secretary compass shipping tokenizer key public_key content_hash session_id';
  const flagged = `${secret} ${plain}`.split(' ').filter((name) => looksSecret({ name, kind: 'text' }));
  expect(flagged).toEqual(secret.split(' '));
  expect(looksSecret({ name: 'password_changed_at', kind: 'datetime' })).toBe(false);
  expect(looksSecret({ name: 'token_id', kind: 'integer' })).toBe(false);
  expect(looksSecret({ name: 'pin', kind: 'integer' })).toBe(true);
});
