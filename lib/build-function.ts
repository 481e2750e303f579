// A program of its own, because esbuild runs plugins only asynchronously and CDK synthesizes synchronously.
// Usage: build-function <function name> <output folder> [<module with custom connectors>]
import { dirname, extname, join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { BUNDLING } from './bundling.ts';

// The tree has the same shape as TypeScript in a checkout and as JavaScript in an installed package.
const ROOT = dirname(import.meta.dirname);
const EXTENSION = extname(import.meta.filename);

function replaceCustomConnectors(replacement: string): Plugin {
  const placeholder = join(ROOT, 'shared', 'connectors', `custom${EXTENSION}`);
  return {
    name: 'custom-connectors',
    setup(bundler) {
      bundler.onResolve({ filter: /\/custom\.[jt]s$/ }, ({ path, resolveDir }) =>
        join(resolveDir, path) === placeholder ? { path: replacement } : undefined,
      );
    },
  };
}

/** The console is built here, once, and the function gets the result. */
const buildConsole: Plugin = {
  name: 'console',
  setup(bundler) {
    bundler.onLoad({ filter: /[\\/]engine[\\/]console-assets\.[jt]s$/ }, async () => {
      const { consoleAssets } = await import('../functions/engine/console-assets.ts');
      return { contents: `export const consoleAssets = ${JSON.stringify(consoleAssets)};` };
    });
  },
};

const [name = '', outdir, customConnectors] = process.argv.slice(2);

await build({
  ...BUNDLING,
  absWorkingDir: ROOT,
  entryPoints: { [name]: join(ROOT, 'functions', name, `handler${EXTENSION}`) },
  outdir,
  // A custom connector must throw the same `SourceError` class that the functions catch.
  alias: { 'pipwell/connector': join(ROOT, 'shared', 'connectors', `index${EXTENSION}`) },
  plugins: [buildConsole, ...(customConnectors ? [replaceCustomConnectors(customConnectors)] : [])],
  logLevel: 'error',
}).catch(() => {
  // esbuild has printed the cause.
  process.exitCode = 1;
});
