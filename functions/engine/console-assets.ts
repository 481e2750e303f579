// Never deployed as it is: lib/build-function.ts runs this module and bundles its result in its place.
import { basename, join } from 'node:path';
import { build } from 'esbuild';

const { outputFiles } = await build({
  absWorkingDir: join(import.meta.dirname, '..', '..', 'console'),
  entryPoints: ['main.tsx', 'styles/main.css'],
  entryNames: '[name]-[hash]',
  assetNames: '[name]-[hash]',
  loader: { '.svg': 'file' },
  outdir: 'assets',
  write: false,
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2024',
  // esbuild would not read a tsconfig.json under node_modules.
  tsconfigRaw: { compilerOptions: { jsx: 'react-jsx', jsxImportSource: 'preact' } },
});

/** The console's script, style sheet and icon, by file name. A name holds a hash of the content. */
export const consoleAssets: Record<string, string> = Object.fromEntries(
  outputFiles.map(({ path, text }) => [basename(path), text]),
);
