// Builds dist/: TypeScript, the command, every AssemblyScript entry in kernels/**/NAME.entry.ts, and static assets.

import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { forEachLimited } from '../src/runtime/task.js';
import { bundleForPages } from './browser.js';
import { bundleCommand } from './bundle.js';

const ENTRY = '.entry.ts';
const ENGINE = join('kernels', 'engine', `engine${ENTRY}`);
const LEVELS = ['u8', 'u16', 'u32', 'f32', 'f64'];
const KERNEL_CACHE = 'node_modules/.cache/ultrashed';
const ASSET = /\.(html|css|svg|wgsl)$/;
const KERNEL_FLAGS = [
  ...['-O3', '--noAssert', '--runtime', 'stub', '--use', 'abort=', '--enable', 'simd'],
  // Keeps function names for profilers, at no cost in speed.
  '--debug',
  // These are about vectors in exports and 64-bit memory, neither of which is used.
  ...['--disableWarning', '112', '--disableWarning', '201'],
];

function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
}

async function runTool(name: string, script: string, args: string[]): Promise<void> {
  const path = join(dirname(createRequire(import.meta.url).resolve(`${name}/package.json`)), script);
  const [status] = await once(spawn(process.execPath, [path, ...args], { stdio: 'inherit' }), 'exit');
  if (status !== 0) throw new Error(`${name} failed`);
}

async function compileTypeScript(): Promise<void> {
  // Output of a source file that has since been deleted must not ship.
  rmSync('dist', { recursive: true, force: true });
  await runTool('typescript', 'bin/tsc', []);
}

/** A kernel's entry, and all the files that it imports. */
function sourcesOf(file: string, found = new Set<string>()): Set<string> {
  if (found.has(file)) return found;
  found.add(file);
  for (const [, name] of readFileSync(file, 'utf8').matchAll(/ from '(\.[^']+)'/g))
    sourcesOf(join(dirname(file), `${name}.ts`), found);
  return found;
}

/** A kernel takes seconds to optimise, so it is kept under a digest of all that goes into it. */
async function buildKernel({ entry, level }: { entry: string; level?: string }): Promise<void> {
  const name = `${basename(entry, ENTRY)}${level ? `-${level}` : ''}`;
  const { version } = createRequire(import.meta.url)('assemblyscript/package.json');
  const inputs = [version, KERNEL_FLAGS, Array.from(sourcesOf(entry), (file) => readFileSync(file, 'utf8'))];
  const kept = resolve(
    KERNEL_CACHE,
    `${name}-${createHash('sha256').update(JSON.stringify(inputs)).digest('hex')}.wasm`,
  );
  if (!existsSync(kept)) {
    await compileKernel(entry, level, `${kept}.${process.pid}`);
    renameSync(`${kept}.${process.pid}`, kept);
  }
  cpSync(kept, `dist/kernels/${name}.wasm`);
}

async function compileKernel(entry: string, level: string | undefined, output: string): Promise<void> {
  const compile = (...args: string[]): Promise<void> =>
    runTool('assemblyscript', 'bin/asc.js', [...args, '--outFile', output, ...KERNEL_FLAGS]);
  if (!level) return compile(entry);

  const copy = mkdtempSync(join(tmpdir(), 'ultrashed-build-'));
  try {
    cpSync('kernels', join(copy, 'kernels'), { recursive: true });
    writeFileSync(join(copy, dirname(entry), 'level.ts'), `export type Level = ${level};`);
    // The variants take turns in one memory, which the caller supplies.
    await compile(entry, '--baseDir', copy, '--importMemory', '--zeroFilledMemory');
  } finally {
    rmSync(copy, { recursive: true });
  }
}

await compileTypeScript();
await bundleCommand('dist/src/apps/cli/main.js', 'dist/ultrashed.cjs');
const files = [...filesIn('kernels'), ...filesIn('src')];
for (const file of files) if (ASSET.test(file)) cpSync(file, join('dist', file));
const kernels = files
  .filter((file) => file.endsWith(ENTRY))
  .flatMap((entry) => (entry === ENGINE ? LEVELS.map((level) => ({ entry, level })) : { entry }));
await forEachLimited(kernels, availableParallelism(), buildKernel);
await bundleForPages();
