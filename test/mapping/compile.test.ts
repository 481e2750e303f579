import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compileMapper } from '../../shared/mapping/compile.ts';

const users = {
  name: 'users',
  memberships: true,
  grantFields: ['roles'],
  fallbackPrefixes: ['profile'],
  rules: {
    'user.email': 'profile.email',
    'user.name': 'profile.displayName',
    'user.title': 'profile.title',
    'user.manager': 'profile.manager',
    'user.roles': 'roles',
  },
};
const table = { name: 'tables.things', passThrough: true, rules: {} };
const profile = { email: 'ana@corp.example', displayName: 'Ana', title: 'Controller', level: 2, salary: 90_000 };

function map(collection, rules, data, { links = {}, active, ...options } = {}) {
  const mapper = compileMapper(collection, rules, { includeInactive: false, ...options });
  const problems = [];
  const report = (target) => problems.push(target);
  const draft = mapper.draft({ id: 'k1', data, active }, report);
  return { mapper, draft, problems, record: mapper.finish(draft, links, report) };
}

const mappedValue = (rule, data) => map({ name: 'things', rules: {} }, { value: rule }, data).record.value;

describe('the shape of a record', () => {
  test('a user has six top-level fields, and the rest under attributes', () => {
    const rules = { 'user.team.name': 'title', last_updated: { source: 'changed', type: 'datetime' } };
    const links = { groups: ['A'], grants: { roles: ['admin'] }, manager: 'k2' };
    expect(map(users, rules, { profile, changed: '2026-03-02T08:00:00.000Z' }, { links }).record).toEqual({
      id: 'k1',
      email: 'ana@corp.example',
      name: 'Ana',
      groups: ['A'],
      roles: ['admin'],
      last_updated: '2026-03-02T08:00:00Z',
      attributes: { title: 'Controller', manager: 'k2', team: { name: 'Controller' } },
    });
  });

  test('an empty user still has groups, roles and attributes', () => {
    expect(map(users, {}, {}).record).toEqual({ id: 'k1', groups: [], roles: [], attributes: {} });
  });

  test('null drops a default, and only name and email fall back on theirs', () => {
    const { record } = map(users, { email: null, 'user.name': 'nickName', title: 'jobTitle' }, { profile });
    expect(record).toEqual({ id: 'k1', name: 'Ana', groups: [], roles: [], attributes: {} });
  });

  test.each([['k9'], [{ id: 'k9', name: 'Bo' }], [['k9']]])('the manager %j is only a reference', (manager) => {
    const { draft, record } = map(users, {}, { profile: { manager } });
    expect(draft.managerReference).toBe('k9');
    expect(record.attributes).toEqual({});
  });

  test('a rule can mark an account inactive but not active', () => {
    const active = (mapped, actual) =>
      map(users, { active: { default: mapped } }, {}, { includeInactive: true, active: actual }).record.attributes
        .active;
    expect([active(true, false), active(false, true), active('yes', undefined)]).toEqual([false, false, true]);
  });

  test('a rule on active that fails does not leave the account active', () => {
    const rules = { active: { source: 'enabled', type: 'boolean' } };
    const active = (actual) =>
      map(users, rules, { enabled: 'n/a' }, { includeInactive: true, active: actual }).record.attributes.active;
    expect([active(true), active(undefined), active(false)]).toEqual([undefined, undefined, false]);
  });

  test('a rule replaces, drops or reads the column of its name', () => {
    const rules = { level: { source: 'level', type: 'number' }, secret: null, n: { expression: 'record.n + 1' } };
    const { record, problems } = map(table, rules, { id: 7, level: 'n/a', secret: 'x', n: 1, other: false });
    expect(record).toEqual({ id: 7, n: 2, other: false });
    expect(problems).toEqual(['level']);
  });

  test('keys that OPAL, tombstones or JavaScript would misread are renamed', () => {
    const data = JSON.parse(
      '{"_salary":1,"_deleted":true,"__proto__":{"admin":true},"constructor":"c","a":{"_sam":2}}',
    );
    expect(map(table, { copy: { expression: 'source.constructor' } }, data).record).toEqual({
      id: 'k1',
      __salary: 1,
      __deleted: true,
      ___proto__: { admin: true },
      constructor: 'c',
      copy: 'c',
      a: { __sam: 2 },
    });
  });

  test('a number that may have been rounded is absent and reported', () => {
    const { record, problems } = map(table, { ratio: { expression: 'source.a / 0' } }, { a: 1, big: 2 ** 60 });
    expect(record).toEqual({ id: 'k1', a: 1 });
    expect(problems).toEqual(['big', 'ratio']);
  });

  test('any data maps without a blank member, and neither step changes its arguments', () => {
    const rules = { whole: 'a', 'x.y': 'b', late: { expression: '[source.?a.orValue(0), source.groups]' } };
    const mapper = compileMapper({ ...users, passThrough: true }, rules, { includeInactive: true });
    const key = fc.constantFrom('a', 'b', 'id', 'attributes', 'roles', '_sa', 'constructor', '__proto__');
    fc.assert(
      fc.property(fc.dictionary(key, fc.jsonValue()), (generated) => {
        const text = JSON.stringify(generated);
        const data = JSON.parse(text);
        const draft = mapper.draft({ id: 'k1', data });
        const stored = JSON.stringify(draft);
        const record = mapper.finish(draft, { groups: ['A'] });
        JSON.stringify({ record }, function (name, value) {
          if (!Array.isArray(this)) expect([null, '']).not.toContain(value);
          expect(name).not.toMatch(/^_sa/);
          return value;
        });
        expect([JSON.stringify(data), JSON.stringify(draft)]).toEqual([text, stored]);
        expect(mapper.finish({ ...JSON.parse(stored), record }, { groups: ['A'] })).toEqual(record);
      }),
      { seed: 6, numRuns: 300 },
    );
  });
});

describe('source paths', () => {
  const data = {
    'Cost Center': 'c',
    'a.b': 1,
    'odd[': 2,
    meta: { 'https://corp.example/tier': 3, empty: '' },
    mails: [{ value: 'x' }, {}, { value: 'y' }],
  };
  test.each([
    ['Cost Center', 'c'],
    ['a.b', 1],
    ['odd[', 2],
    ['meta.https://corp.example/tier', 3],
    ['meta["https://corp.example/tier"]', 3],
    ['meta', { 'https://corp.example/tier': 3 }],
    ['mails[0].value', 'x'],
    ['mails.2.value', 'y'],
    ['mails[*].value', ['x', 'y']],
    ['mails.value', ['x', 'y']],
    ['mails.length', undefined],
    ['toString', undefined],
    [{ source: ['meta.empty', 'a.b'] }, 1],
    [{ source: 'meta.empty', default: false }, false],
  ])('%j gives %j', (rule, expected) => expect(mappedValue(rule, data)).toEqual(expected));
});

describe('types', () => {
  test.each([
    ['number', ' 3 ', 3],
    ['number', '1.50', 1.5],
    ['number', ['3'], 3],
    ['integer', '3.0', 3],
    ['string', 3, '3'],
    ['boolean', 'FALSE', false],
    ['boolean', 1, true],
    ['date', '2020-01-31-08:00', '2020-01-31'],
    ['date', '2020-01-31T23:00:00-08:00', '2020-01-31'],
    ['datetime', '2020-01-31T23:00:00.120-0800', '2020-02-01T07:00:00.120Z'],
    ['datetime', '2020-01-31 23:00:00', '2020-01-31T23:00:00Z'],
    ['datetime', '20200131230000.0Z', '2020-01-31T23:00:00Z'],
    ['datetime', 'Fri, 31 Jan 2020 23:00:00 GMT', '2020-01-31T23:00:00Z'],
    ['datetime', 1580511600, '2020-01-31T23:00:00Z'],
    ['array', 'a', ['a']],
    ['array', '["a",null]', ['a']],
    ['object', '{"a":1}', { a: 1 }],
  ])('%s of %j is %j', (type, a, expected) => expect(mappedValue({ source: 'a', type }, { a })).toEqual(expected));

  test.each([
    ...['n/a', ' ', '0x10', '1,5', 'Infinity', '1e999', '1e-999', '9007199254740993', true].map((a) => ['number', a]),
    ['number', '0.12345678901234567891'],
    ['integer', '3.5'],
    ['boolean', 'maybe'],
    ['date', '2021-02-30'],
    ['date', '03/04/2026'],
    ['string', { a: 1 }],
    ['object', '{'],
  ])('%s of %j is absent and reported', (type, a) => {
    const { record, problems } = map({ name: 'things', rules: {} }, { value: { source: 'a', type } }, { a });
    expect([record, problems]).toEqual([{ id: 'k1' }, ['value']]);
  });

  test('a default does not stand in for a wrong value', () => {
    expect(mappedValue({ source: 'a', type: 'number', default: 5 }, { a: 'n/a' })).toBeUndefined();
  });
});

describe('rules that follow links', () => {
  const rules = {
    risk: { expression: 'record.attributes.access * source.profile.level' },
    access: { expression: '"admin" in record.roles ? 10 : 1' },
    'user.roles': { expression: 'lookup(source.groups, {"Admins": "admin"}, "viewer")' },
    managed: { expression: 'has(record.manager)' },
  };
  const admin = { links: { groups: ['Admins'], manager: 'k2' } };

  test('are worked out again from an earlier result', () => {
    const { mapper, draft, record } = map(users, rules, { profile }, admin);
    expect(record).toMatchObject({ roles: ['admin'], attributes: { risk: 20, managed: true } });
    const after = mapper.finish({ record, inputs: draft.inputs }, { groups: [] });
    expect(after.roles).toEqual(['viewer']);
    expect(after.attributes).toEqual({ title: 'Controller', access: 1, risk: 2, managed: false });
  });

  test('store only what they read, and nothing where that is links alone', () => {
    expect(map(users, rules, { profile }).draft.inputs.source).toEqual({ profile: { level: 2 } });
    expect(map(users, { roles: rules['user.roles'] }, { profile }).draft).not.toHaveProperty('inputs');
  });

  test('are absent, as is what reads them, where the stored inputs are for other rules', () => {
    const { draft, record } = map(users, rules, { profile }, admin);
    const changed = {
      ...rules,
      risk: { expression: 'record.access * source.profile.salary', default: 0 },
      safe: { expression: '!has(record.risk)' },
    };
    const mapper = compileMapper(users, changed, { includeInactive: false });
    for (const inputs of [draft.inputs, undefined]) {
      const { attributes } = mapper.finish({ record, inputs }, admin.links);
      expect(attributes).toEqual({ title: 'Controller', access: 10, manager: 'k2', managed: true });
    }
  });

  test('never read groups from the source data', () => {
    expect(map(users, {}, { groups: ['Admins'], profile: { groups: ['Admins'] } }).record.groups).toEqual([]);
  });
});

describe('on_demand', () => {
  const pay = { source: 'salary', delivery: 'on_demand' };

  test('reaches neither the draft nor the record, except in a live lookup', () => {
    const { draft, record } = map(table, { pay }, { salary: 90_000, team: 'A' });
    expect([draft, record]).toEqual([{ record }, { id: 'k1', team: 'A' }]);
    expect(map(table, { pay }, { salary: 90_000 }, { includeOnDemand: true }).record.pay).toBe(90_000);
  });

  test('is not passed through because another rule may fall back on it', () => {
    const { record } = map(table, { pay, grade: { source: ['grade', 'salary'] } }, { salary: 90_000, grade: 'B' });
    expect(record).toEqual({ id: 'k1', grade: 'B' });
  });

  test.each([
    [{ band: { expression: 'record.pay > 5' } }, /which is on_demand/],
    [{ band: 'profile' }, /holds profile.salary/],
    [{ band: { expression: 'size(source.groups) * source.profile.salary' } }, /would be stored/],
  ])('cannot leak through %j', (rules, message) => expect(() => map(users, { pay, ...rules }, {})).toThrow(message));
});

test.each([
  [{ 'user.__proto__': 'a' }, /reserved/],
  [{ 'a.constructor.b': 'a' }, /reserved/],
  [{ _salary: 'a' }, /reserved/],
  [{ _deleted: 'a' }, /reserved/],
  [{ 'user.': 'a' }, /empty name/],
  [{ 'user.a': 'a', 'attributes.a': 'b' }, /again/],
  [{ a: 'a', 'a.b': 'b' }, /lies inside a/],
  [{ a: {} }, /give a source/],
  [{ a: { source: 'a', expression: '1' } }, /not both/],
  [{ a: { source: 'a', type: 'number', default: 'x' } }, /default is not a valid number/],
  [{ a: { expression: 'record.b' }, b: { expression: 'record.a' } }, /circle/],
  [{ groups: { source: 'groups', delivery: 'on_demand' } }, /always published/],
  [{ roles: { source: 'a', type: 'string' } }, /always an array/],
  [{ manager: { expression: 'source.groups[0]' } }, /cannot depend/],
  [{ active: { source: 'a', delivery: 'on_demand' } }, /cannot be on_demand/],
])('%j is refused', (rules, message) => {
  expect(() => map(users, rules, {})).toThrow(
    expect.objectContaining({ status: 422, message: expect.stringMatching(message) }),
  );
});

test("a directory group's members cannot be mapped", () => {
  expect(() => map({ name: 'groups', memberships: true, rules: {} }, { members: 'a' }, {})).toThrow(/directory/);
});

test('a fingerprint changes with a rule that its target reads', () => {
  const fingerprints = (a) => map(users, { a, b: { expression: 'record.a' } }, {}).mapper.fingerprints;
  expect(fingerprints('x')['attributes.b']).not.toBe(fingerprints('y')['attributes.b']);
  expect(fingerprints('x').email).toBe(fingerprints('y').email);
});
