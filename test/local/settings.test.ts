import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { readLocalSettings } from '../../local/settings.ts';

test('unset and empty variables get their defaults', () => {
  expect(readLocalSettings({ PIPWELL_PORT: '', PIPWELL_ADMIN_KEY: '' })).toEqual({
    port: 8000,
    dataDir: resolve('.pipwell'),
    hasDemo: true,
    environment: {},
  });
});

test('only the settings of a deployment reach the functions', () => {
  const { environment, hasDemo } = readLocalSettings({
    PIPWELL_DEMO: '0',
    PIPWELL_RETENTION_DAYS: '7',
    AWS_PROFILE: 'a',
  });
  expect([environment, hasDemo]).toEqual([{ PIPWELL_RETENTION_DAYS: '7' }, false]);
});

test.each([
  ['PIPWELL_PORT', 'eighty'],
  ['PIPWELL_PORT', '70000'],
  ['PIPWELL_DEMO', 'maybe'],
  ['PIPWELL_ADMIN_KEY', 'too-short'],
])('%s=%s is refused by name, without its value', (name, value) => {
  expect(() => readLocalSettings({ [name]: value })).toThrow(`${name} must`);
  expect(() => readLocalSettings({ [name]: value })).not.toThrow(value);
});
