import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { generate } from '../../src/core/raster/generate.js';
import { npyHeader } from '../../src/io/write/npy.js';
import { CLI, ROOT } from '../support/cli.js';
import { slashed } from '../support/system.js';

export function put(path, content = '') {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export const npy = (type, shape, data) => Buffer.concat([npyHeader(type, shape), new Uint8Array(data.buffer)]);

export const putImage = (path, seed = 1, side = 40) =>
  put(path, npy('u8', [side, side], generate('textured', { width: side, height: side, seed })));

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

export const statuses = ({ images }) => Object.fromEntries(images.map(({ result, status }) => [result, status]));

/** Every file of one result folder, with meta.json's record of the execution left out. */
function contentOf(folder) {
  const { execution: _, ...meta } = readJson(folder, 'meta.json');
  const files = readdirSync(folder).map((name) => [name, readFileSync(join(folder, name)).toString('base64')]);
  return { ...Object.fromEntries(files), 'meta.json': meta };
}

/** The result folders that a user sees in an output folder. */
export const resultsIn = (output) =>
  Object.fromEntries(
    readdirSync(output)
      .filter((name) => !name.startsWith('.') && statSync(join(output, name)).isDirectory())
      .map((name) => [name, contentOf(join(output, name))]),
  );

/** Process options that load a script of this folder into every thread first. NODE_OPTIONS takes no backslashes. */
export const preloading = (script, env) => ({
  env: { ...process.env, ...env, NODE_OPTIONS: `--require "${slashed(join(ROOT, 'test/batch', script))}"` },
});

/** Process options under which the fault that faults.cjs describes happens. */
export const withFault = (fault) => preloading('faults.cjs', { FAULT: JSON.stringify(fault) });

/** Starts a process that ends with the test at the latest. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args.map(String), options);
  const running = { child, stdout: '', stderr: '', ended: once(child, 'close').then(([status]) => status) };
  for (const stream of ['stdout', 'stderr'])
    child[stream].on('data', (text) => {
      running[stream] += text;
    });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await running.ended;
  });
  return running;
}

export const start = (args, options) => launch(process.execPath, [CLI, ...args], options);

export const until = (condition) => vi.waitUntil(condition, { timeout: 90_000, interval: 100 });
