import { describe, expect, test } from 'vitest';
import { attributesIn } from '../../../shared/connectors/ldap/attributes.ts';
import { ldapConnector } from '../../../shared/connectors/ldap/connector.ts';
import { normalizeDn } from '../../../shared/connectors/ldap/dn.ts';
import { fileTime, generalizedTime, guidBytes, guidText, sidText } from '../../../shared/connectors/ldap/syntaxes.ts';

describe('DNs', () => {
  test.each([
    ['CN=Ana Ruiz,OU=Staff', 'cn = ana  ruiz , ou=STAFF'],
    ['CN=Ruiz\\, Ana,OU=Staff', 'cn=Ruiz\\2C Ana,ou=Staff'],
    ['cn=Amy+sn=Kroker,o=x', 'SN=Kroker + CN=Amy,o=x'],
    ['cn=Kölbel,o=x', 'cn=K\\C3\\96lbel,o=x'],
    ['cn=Kölbel,o=x', 'cn=Ko\u0308lbel,o=x'],
    ['cn=\\#1,o=x', 'cn=\\231,o=x'],
    ['cn=a=,o=x', 'cn=a\\3D,o=x'],
    ['cn=a\\\\,o=x', 'cn=a\\5C,o=x'],
  ])('%s is the same as %s', (one, other) => {
    expect(normalizeDn(one)).toBeDefined();
    expect(normalizeDn(other)).toBe(normalizeDn(one));
    expect(normalizeDn(normalizeDn(one))).toBe(normalizeDn(one));
  });

  test.each([
    ['cn=a\\,ou=admins,o=x', 'cn=a,ou=admins,o=x'],
    ['cn=a\\+sn=b,o=x', 'cn=a+sn=b,o=x'],
    ['cn=a\\5C,ou=b,o=x', 'cn=a\\,ou=b,o=x'],
  ])('%s differs from %s', (one, other) => {
    expect(normalizeDn(one)).not.toBe(normalizeDn(other));
  });

  test.each(['', 'ana', 'gid:100', 'cn=a,', 'cn=a,b', 'cn=a\\'])('"%s" is not a DN', (text) => {
    expect(normalizeDn(text)).toBeUndefined();
  });
});

test('reads GUIDs, SIDs and both kinds of time', () => {
  const guid = Buffer.from('00112233445566778899aabbccddeeff', 'hex');
  expect(guidText(guid)).toBe('33221100-5544-7766-8899-aabbccddeeff');
  expect(guidBytes(guidText(guid))).toEqual(guid);
  const sid = Buffer.from('01050000000000051500000001000000020000000300000051040000', 'hex');
  expect(sidText(sid)).toBe('S-1-5-21-1-2-3-1105');
  expect(sidText(sid.subarray(0, 20))).toBeUndefined();

  const newYear = Date.parse('2026-01-01T00:00:00Z');
  expect(['134116992000000000', '0', '9223372036854775807'].map(fileTime)).toEqual([newYear, undefined, undefined]);
  for (const text of ['20260101000000Z', '20260101000000.0Z', '202601010100+0100']) {
    expect(generalizedTime(text)).toBe(newYear);
  }
});

test('no mapping can ask for passwords, hashes, keys or pictures', () => {
  const secret = ['userPassword', 'unicodePwd', 'sambaNTPassword', 'ms-Mcs-AdmPwd', 'ipaNTHash', 'krbPrincipalKey'];
  const disguised = ['*', '+', '2.5.4.35', 'userPassword;binary', 'pwdHistory', 'jpegPhoto', 'thumbnailPhoto'];
  expect(attributesIn([...secret, ...disguised, 'mail[0]', 'mail', 'pwdLastSet'])).toEqual(['mail', 'pwdLastSet']);
  expect(attributesIn(['secretary'])).toEqual(['secretary']);
});

describe('settings', () => {
  const valid = { url: ' LDAPS://DC1.corp.example:636/ ', base_dn: 'dc=corp,dc=example' };

  test('a pasted URL is cleaned up', () => {
    expect(ldapConnector.configuration.parse(valid).url).toBe('ldaps://dc1.corp.example:636');
  });

  test.each([
    ['url', 'https://corp.example'],
    ['url', 'ldap://user:secret@corp.example'],
    ['base_dn', 'corp.example'],
    ['user_filter', '(&(objectClass=person)'],
    ['group_filter', '(cn=a))(cn=*'],
    ['ca_certificate', 'not a certificate'],
  ])('%s refuses %s', (field, value) => {
    const { error } = ldapConnector.configuration.safeParse({ ...valid, [field]: value });
    expect(error.issues.map(({ path }) => path)).toEqual([[field]]);
  });

  test.each(['', '\n'])('an empty password, which would bind anonymously, is refused', (password) => {
    expect(ldapConnector.credentials.safeParse({ bind_dn: 'cn=reader', password }).success).toBe(false);
  });
});
