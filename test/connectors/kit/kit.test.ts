import { expect, test } from 'vitest';
import * as z from 'zod';
import * as kit from '../../../shared/connectors/index.ts';

const schemas = { ...kit };

test.each([
  ['pastedOrigin', ' Acme.example/admin?x=1\n', 'https://acme.example'],
  ['pastedOrigin', 'acme.example:8443', 'https://acme.example:8443'],
  ['pastedBaseUrl', 'http://acme.example/v1//', 'http://acme.example/v1'],
  ['pastedUrl', 'acme.example/r?format=json#top', 'https://acme.example/r?format=json'],
  ['pastedSecret', ' token\r\n', 'token'],
  ['pastedPassword', ' two words \n', ' two words '],
])('%s turns %j into %j, and leaves that alone', (name, pasted, clean) => {
  expect([schemas[name].parse(pasted), schemas[name].parse(clean)]).toEqual([clean, clean]);
});

test.each([
  ['pastedUrl', 'file:///spec.yaml'],
  ['pastedUrl', '/srv/spec.yaml'],
  ['pastedUrl', 'https://ana:hush@acme.example'],
  ['pastedOrigin', 'two words'],
  ['pastedSecret', 'hush\nmore'],
  ['pastedHeaderName', 'Host'],
])('%s refuses %j without quoting it', (name, pasted) => {
  expect(schemas[name].safeParse(pasted).error.message).not.toContain(pasted);
});

test('an oauth_token takes the forms that a form sends', () => {
  const sent = { client_id: 'a\n', client_secret: '', scopes: ' x  y', private_key: { kty: 'EC' }, username: null };
  expect(kit.oauthToken.parse(sent)).toEqual({ client_id: 'a', scopes: ['x', 'y'], private_key: '{"kty":"EC"}' });
});

test('Link headers are read with their commas, quotes and several relations', () => {
  const headers = new Headers([
    ['link', '<https://a.example/?f=x,y>; title="rel=next; <b>"; rel="self"'],
    ['link', '</p2>; REL="Next last", </p0>;rel=prev'],
  ]);
  expect(Object.fromEntries(kit.parseLinks(headers))).toEqual({
    self: 'https://a.example/?f=x,y',
    next: '/p2',
    last: '/p2',
    prev: '/p0',
  });
});

test('an id stays one path segment, or is none', () => {
  expect(['a/b?', '..', '.', '', '\uD800'].map(kit.pathSegment)).toEqual(['a%2Fb%3F', ...Array(4).fill(undefined)]);
});

test('a reply of the wrong shape is malformed, and the error says where', () => {
  expect(() => kit.parseReply(z.array(z.object({ id: z.string() })), [{ id: 1 }], 'the list of users')).toThrow(
    expect.objectContaining({ kind: 'malformed', message: expect.stringContaining('the list of users at 0.id') }),
  );
});

test('a watermark reaches back by its overlap, and a foreign one asks for a full sync', () => {
  expect(kit.changedSince(kit.watermarkAt(10_000), 3000)).toBe(7000);
  expect(() => kit.changedSince({ token: 1 })).toThrow(expect.objectContaining({ kind: 'resync' }));
});

test('fields are inferred across records', () => {
  const records = [
    { n: 1, at: '2026-03-02T08:00:00Z', boss: null, mixed: 1, tags: [] },
    { n: 1.5, at: null, boss: { since: '2020-01-01' }, mixed: 'x', tags: ['a'] },
  ];
  expect(kit.inferFields(records)).toMatchObject([
    { name: 'n', type: 'number', required: true },
    { name: 'at', type: 'datetime', required: false, nullable: true },
    { name: 'mixed', type: 'string' },
    { name: 'tags', type: 'array' },
    { name: 'boss.since', type: 'date' },
  ]);
});

test('secret names are known however their words are joined', () => {
  const secret = ['api_key', 'apiKey', 'Access_Token__c', 'u_bearertoken', 'PasswordHash', 'pin'];
  expect([...secret, 'secretary', 'shipping', 'compass'].filter(kit.isSecretName)).toEqual(secret);
});
