// Builds dist/: TypeScript, the command, every AssemblyScript entry in kernels/**/NAME.entry.ts, and static assets.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { forEachLimited } from '../src/runtime/task.js';
import { bundleForPages } from './browser.js';
import { bundleCommand } from './bundle.js';

const ENTRY = '.entry.ts';
const ENGINE = join('kernels', 'engine', `engine${ENTRY}`);
const LEVELS = ['u8', 'u16', 'u32', 'f32', 'f64'];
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
  rmSync('dist/src', { recursive: true, force: true });
  await runTool('typescript', 'bin/tsc', []);
}

/** A kernel takes seconds to optimise, so it is rebuilt only when its folder, or a shared kernel file, is newer. */
function isFresh(entry: string, output: string): boolean {
  const inputs = filesIn('kernels').filter((file) => [dirname(entry), 'kernels'].includes(dirname(file)));
  const built = existsSync(output) ? statSync(output).mtimeMs : 0;
  return inputs.every((file) => !file.endsWith('.ts') || statSync(file).mtimeMs < built);
}

async function compileKernel({ entry, level }: { entry: string; level?: string }): Promise<void> {
  const output = resolve('dist/kernels', `${basename(entry, ENTRY)}${level ? `-${level}` : ''}.wasm`);
  if (isFresh(entry, output)) return;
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
await forEachLimited(kernels, availableParallelism(), compileKernel);
await bundleForPages();
