import { expect, it } from 'vitest';
import { canonicalJson } from '../shared/json.ts';

it('gives equal values equal text, whatever the order of their keys at any depth', () => {
  const text = '{"2":1,"10":2,"a":[1,null,{"x":1,"y":2}],"b":{"c":3,"d":4}}';
  expect(canonicalJson({ b: { d: 4, c: 3 }, 10: 2, e: undefined, a: [1, null, { y: 2, x: 1 }], 2: 1 })).toBe(text);
});

it('keeps a key named __proto__', () => {
  expect(canonicalJson(JSON.parse('{"a":1,"__proto__":{"b":2}}'))).toBe('{"__proto__":{"b":2},"a":1}');
});
