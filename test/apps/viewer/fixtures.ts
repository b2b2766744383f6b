import { execSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { generate } from '../../../src/core/raster/generate.js';
import { bytesOf } from '../../../src/core/raster/samples.js';
import { npyHeader } from '../../../src/io/write/npy.js';
import { loadArray } from '../../support/arrays.js';
import { CLI, temporaryFolder, ultrashed } from '../../support/cli.js';
import { WINDOWS } from '../../support/system.js';

/** Writes a textured image as .npy, with a plane per slice or frame, and gives its samples. */
export function writeImage(path, { width, height, depth = 1, type = 'u8' }, change = (_) => {}) {
  const data = generate('textured', { width, height, depth, type });
  change(data);
  mkdirSync(dirname(path), { recursive: true });
  const header = npyHeader(type, depth > 1 ? [depth, height, width] : [height, width]);
  writeFileSync(path, Buffer.concat([header, bytesOf(data)]));
  return data;
}

export function run(...args) {
  const { status, stderr } = ultrashed(['run', ...args, '--backend', 'cpu', '--threads', 1]);
  expect(status, stderr).toBe(0);
}

/** Has a real shell run a command that the page offers. */
export function runOffered(command, cwd) {
  const options = { cwd, env: { ...process.env, NODE: process.execPath, CLI }, stdio: 'pipe' } as const;
  if (WINDOWS)
    execSync(`& $env:NODE $env:CLI${command.slice('ultrashed'.length)}`, { ...options, shell: 'powershell.exe' });
  else execSync(`ultrashed() { "$NODE" "$CLI" "$@"; }; ${command}`, options);
}

/** The labels that such a command gives. */
export function labelsBy(command, cwd = temporaryFolder()) {
  runOffered(command.replace(/--\w+ \S+$/, '--out labels.npy'), cwd);
  return new Uint32Array(loadArray(join(cwd, 'labels.npy')).data);
}

/** By pixel, 1 where its right neighbour is in another region, plus 2 where the one below is. */
export function contoursOf(labels, width) {
  const parted = (a, b) => Number(labels[a] > 0 && labels[b] > 0 && labels[a] !== labels[b]);
  return Uint8Array.from(labels, (_, at) => ((at + 1) % width && parted(at, at + 1)) + 2 * parted(at, at + width));
}

export const differences = (a, b) => (a.length === b.length ? a.filter((value, at) => value !== b[at]).length : -1);
