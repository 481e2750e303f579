import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, stat, utimes } from 'node:fs/promises';
import { dirname, extname, join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const ROOT = dirname(import.meta.dirname);
const APP = join(ROOT, 'bin', `app${extname(import.meta.filename)}`);
const CACHE = join(ROOT, '.cache', 'assemblies');
const SOURCE_FOLDERS = ['lib', 'functions', 'shared', 'console'];
const HEARTBEAT_MS = 1000;
const KEEP_UNUSED_MS = 30 * 24 * 60 * 60 * 1000;

/** Synthesizes the real app, unless these sources were synthesized before. Gives the folder of the cloud assembly. */
export async function synthesize(connectors?: string): Promise<string> {
  const hash = await hashOfSources(connectors);
  const assembly = join(CACHE, hash);
  await mkdir(CACHE, { recursive: true });
  await waitForOtherCopy(assembly);
  if (existsSync(assembly)) {
    await utimes(assembly, new Date(), new Date());
    return assembly;
  }
  const draft = await mkdtemp(join(CACHE, 'draft-'));
  try {
    await runApp(draft, `${assembly}.busy`, connectors);
    await removeUnused();
    // A file was saved meanwhile, so this is not what the hash stands for.
    if ((await hashOfSources(connectors)) !== hash) return draft;
    // The assembly appears in one rename, so nobody sees half of it.
    await rename(draft, assembly);
  } catch (error) {
    await rm(draft, { recursive: true, force: true });
    if (!existsSync(assembly)) throw error;
  }
  return assembly;
}

/** It only saves work: two copies that synthesize at once do no harm. A copy that died stops renewing its mark. */
async function waitForOtherCopy(assembly: string): Promise<void> {
  while (!existsSync(assembly) && ((await ageOf(`${assembly}.busy`)) ?? Infinity) < 3 * HEARTBEAT_MS) await sleep(100);
}

async function runApp(outputFolder: string, busyMark: string, connectors?: string): Promise<void> {
  writeFileSync(busyMark, '');
  const heartbeat = setInterval(() => writeFileSync(busyMark, ''), HEARTBEAT_MS);
  // CDK's check of the template against CloudFormation's rules takes seconds, and is for deploys.
  const env = {
    PATH: process.env.PATH,
    CDK_OUTDIR: outputFolder,
    CDK_VALIDATION: 'false',
    PIPWELL_CONNECTORS: connectors,
  };
  const running = promisify(execFile)(process.execPath, [APP], { env });
  const endChild = (): boolean => running.child.kill();
  process.once('exit', endChild);
  try {
    await running;
  } finally {
    clearInterval(heartbeat);
    process.off('exit', endChild);
  }
}

/** The user's module with all that it imports, so that a change to any of it is noticed. */
async function bundleOf(connectors: string): Promise<string> {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    stdin: { contents: `export { customConnectors } from ${JSON.stringify(connectors)};`, resolveDir: ROOT },
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'node',
    external: ['pipwell/connector', 'pg-native'],
    logLevel: 'silent',
  });
  return outputFiles.map(({ text }) => text).join('');
}

async function hashOfSources(connectors: string | undefined): Promise<string> {
  const files = SOURCE_FOLDERS.map((folder) => join(ROOT, folder))
    .filter(existsSync)
    .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  const hash = createHash('sha256').update(connectors ? await bundleOf(connectors) : '');
  for (const file of [APP, join(ROOT, 'package-lock.json'), ...files.sort()].filter(existsSync)) {
    hash.update(`${relative(ROOT, file)}\0`).update(readFileSync(file));
  }
  return hash.digest('hex').slice(0, 20);
}

async function ageOf(path: string): Promise<number | undefined> {
  const found = await stat(path).catch(() => undefined);
  return found && Date.now() - found.mtimeMs;
}

async function removeUnused(): Promise<void> {
  for (const name of await readdir(CACHE)) {
    const path = join(CACHE, name);
    const age = await ageOf(path);
    if (age !== undefined && age > KEEP_UNUSED_MS) await rm(path, { recursive: true, force: true });
  }
}
