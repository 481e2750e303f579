import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { classifyField, higherSensitivity } from '../../shared/discovery/classifier.ts';

test.each([
  ['LFBK', 'BANKN', 'Bank account number', 'restricted', true],
  ['sapsr3.lfbk', 'bankn', 'Bank account number', 'restricted', true],
  ['ZVENDOR_EXTRACT', 'BANKN', 'Bank account number', 'restricted', true],
  ['PA0008', 'BET01', 'Wage amount 01', 'restricted', true],
  ['USR02', 'OCOD3', 'Former password hash 3', 'restricted', false],
  ['KNA1', 'NAME1', 'Name', 'confidential', true],
  ['T001W', 'NAME1', 'Plant name', 'internal', false],
  ['BSEG', 'ZZKOSTL', 'Cost center', 'internal', false],
  ['PER_ALL_PEOPLE_F', 'NATIONAL_IDENTIFIER', 'National identifier', 'restricted', true],
  ['PO_HEADERS_ALL', 'SEGMENT1', 'Purchase order number', 'internal', false],
  ['Customer', 'E-Mail', 'Email', 'confidential', true],
  ['Location', 'Phone No.', 'Phone number', 'confidential', false],
  ['job_applications', 'email', 'Email', 'confidential', false],
  ['transaction', 'trandate', 'Transaction date', 'internal', false],
  ['worker', 'hispanic_or_latino', 'Hispanic or latino', 'restricted', true],
  ['employee', 'nationalidnumber', 'National ID number', 'restricted', true],
  ['users', 'profile.SSN', 'Profile social security number', 'restricted', true],
  ['users', 'EMP_DOB', 'Employee date of birth', 'confidential', true],
  ['users', 'passwordChanged', 'Password changed', 'internal', false],
  ['users', 'profile.department', 'Profile department', 'internal', false],
  ['groups', 'profile.name', 'Profile name', 'internal', false],
  ['orders', 'client', 'Client', 'internal', false],
  ['orders', 'initial_due_date', 'Initial due date', 'internal', false],
  ['orders', 'currency_code', 'Currency code', 'public', false],
  ['orders', 'constructor', 'Constructor', 'internal', false],
])('%s.%s is "%s" and %s', (table, name, friendlyName, sensitivity, isPersonal) => {
  const labels = classifyField({ table, name });
  expect(labels).toMatchObject({ friendlyName, sensitivity });
  expect(labels.tags.includes('personal')).toBe(isPersonal);
});

test('a comment explains a name that says nothing, with less confidence', () => {
  const byComment = classifyField({ name: 'attribute7', description: 'Passport number of the traveller' });
  expect(byComment.sensitivity).toBe('restricted');
  expect(byComment.confidence).toBeLessThan(classifyField({ name: 'passport' }).confidence);
});

test('of an endless name, only the end is read', () => {
  const labels = classifyField({ name: `${'nested.'.repeat(20_000)}password`, table: '_b'.repeat(50_000) });
  expect(labels.sensitivity).toBe('restricted');
  expect(labels.friendlyName.length).toBeLessThanOrEqual(256);
});

test('a flag about an address is not personal, but a flag about health is', () => {
  expect(classifyField({ name: 'send_email', type: 'boolean' }).tags).not.toContain('personal');
  expect(classifyField({ name: 'disability', type: 'boolean' }).tags).toContain('personal');
});

test('no comment lowers a sensitivity or removes a tag', () => {
  const words = fc.constantFrom('public', 'currency', 'language', 'type', 'flag', 'product', 'not', 'salary', 'email');
  const names = fc.oneof(fc.string(), fc.constantFrom('ssn', 'email', 'password', 'name', 'amount', 'zip'));
  fc.assert(
    fc.property(names, fc.array(words), (name, comment) => {
      const plain = classifyField({ name, table: 'users' });
      const commented = classifyField({ name, table: 'users', description: comment.join(' ') });
      expect(higherSensitivity(commented.sensitivity, plain.sensitivity)).toBe(commented.sensitivity);
      expect(commented.tags).toEqual(expect.arrayContaining(plain.tags));
    }),
    { seed: 7 },
  );
});
