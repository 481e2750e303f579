import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { BUNDLING } from '../../lib/bundling.ts';

const HEAVY = ['pg', 'mysql2', 'ldapts', 'ai', '@ai-sdk/openai'];

/** Every package in any of the function's files, whether it is loaded at the start or later. */
async function packagesIn(name: string) {
  const { metafile } = await build({
    ...BUNDLING,
    absWorkingDir: join(import.meta.dirname, '../..'),
    entryPoints: [`functions/${name}/handler.ts`],
    outdir: 'unwritten',
    write: false,
    minify: false,
    external: ['pg-native', 'esbuild'],
    metafile: true,
  });
  const files = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  return [...new Set(files.flatMap((file) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1] ?? []))];
}

it.each(['webhook', 'engine'])('keeps database drivers, LDAP and model SDKs out of the %s function', async (name) => {
  const packages = await packagesIn(name);
  expect(packages).toContain('@aws-sdk/client-dynamodb');
  expect(packages.filter((each) => HEAVY.includes(each) || each.startsWith('@ai-sdk/'))).toEqual([]);
});

it('finds them all in the function that needs them', async () => {
  expect(await packagesIn('admin')).toEqual(expect.arrayContaining(HEAVY));
});
