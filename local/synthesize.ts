import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, stat, utimes } from 'node:fs/promises';
import { dirname, extname, join, relative } from 'node:path';
import { promisify } from 'node:util';

const ROOT = dirname(import.meta.dirname);
const APP = join(ROOT, 'bin', `app${extname(import.meta.filename)}`);
const CACHE = join(ROOT, '.cache', 'assemblies');
const SOURCE_FOLDERS = ['lib', 'functions', 'shared', 'console'];
const KEEP_UNUSED_MS = 30 * 24 * 60 * 60 * 1000;

/** Synthesizes the real app, unless these sources were synthesized before. Gives the folder of the cloud assembly. */
export async function synthesize(): Promise<string> {
  const assembly = join(CACHE, hashOfSources());
  if (existsSync(assembly)) {
    await utimes(assembly, new Date(), new Date());
    return assembly;
  }
  await mkdir(CACHE, { recursive: true });
  await removeUnused();
  // The assembly appears in one rename, so a copy that starts meanwhile never sees half of it.
  const draft = await mkdtemp(join(CACHE, 'draft-'));
  try {
    await promisify(execFile)(process.execPath, [APP], { env: { PATH: process.env.PATH, CDK_OUTDIR: draft } });
    await rename(draft, assembly);
  } catch (error) {
    await rm(draft, { recursive: true, force: true });
    if (!existsSync(assembly)) throw error;
  }
  return assembly;
}

function hashOfSources(): string {
  const files = SOURCE_FOLDERS.map((folder) => join(ROOT, folder))
    .filter(existsSync)
    .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  const hash = createHash('sha256');
  for (const file of [APP, join(ROOT, 'package-lock.json'), ...files.sort()].filter(existsSync)) {
    hash.update(`${relative(ROOT, file)}\0`).update(readFileSync(file));
  }
  return hash.digest('hex').slice(0, 20);
}

async function removeUnused(): Promise<void> {
  for (const name of await readdir(CACHE)) {
    const folder = join(CACHE, name);
    const lastUsed = (await stat(folder).catch(() => undefined))?.mtimeMs ?? Date.now();
    if (Date.now() - lastUsed > KEEP_UNUSED_MS) await rm(folder, { recursive: true, force: true });
  }
}
