import type { BuildOptions } from 'esbuild';

/** CommonJS packages inside an ES module still call `require` for Node's own modules. */
const REQUIRE_SHIM =
  "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);";

/** How every function is bundled. */
export const BUNDLING: BuildOptions = {
  outExtension: { '.js': '.mjs' },
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  // A dynamic import becomes a file of its own, which a cold start does not read.
  splitting: true,
  minify: true,
  format: 'esm',
  platform: 'node',
  target: 'node24',
  mainFields: ['module', 'main'],
  external: ['pg-native'],
  banner: { js: REQUIRE_SHIM },
};
