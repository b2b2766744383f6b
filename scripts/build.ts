// Builds dist/: TypeScript, then every AssemblyScript entry in kernels/**/NAME.entry.ts, then static assets.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';

const ENTRY = '.entry.ts';
const ASSET = /\.(html|css|svg|wgsl)$/;
const KERNEL_FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--use', 'abort=', '--enable', 'simd', '--debug'];

function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
}

function compileTypeScript(): void {
  const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
  // Output of a source file that has since been deleted must not ship.
  rmSync('dist/src', { recursive: true, force: true });
  execFileSync(process.execPath, [join(typescript, 'bin/tsc')], { stdio: 'inherit' });
  chmodSync('dist/src/cli/main.js', 0o755);
}

/** A kernel takes seconds to optimise, so it is rebuilt only when its folder, or a shared kernel file, is newer. */
async function compileKernel(entry: string): Promise<void> {
  const output = join('dist/kernels', `${basename(entry, ENTRY)}.wasm`);
  const inputs = filesIn('kernels').filter((file) => [dirname(entry), 'kernels'].includes(dirname(file)));
  const built = existsSync(output) ? statSync(output).mtimeMs : 0;
  if (inputs.every((file) => !file.endsWith('.ts') || statSync(file).mtimeMs < built)) return;
  const { main } = await import('assemblyscript/asc');
  const { error } = await main([entry, '--outFile', output, ...KERNEL_FLAGS], { stderr: process.stderr });
  if (error) throw error;
}

compileTypeScript();
for (const file of [...filesIn('kernels'), ...filesIn('src')]) {
  if (file.endsWith(ENTRY)) await compileKernel(file);
  if (ASSET.test(file)) cpSync(file, join('dist', file));
}
