// Small results to cut, and readers for what comes out.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { sampleTypeOf, viewSamples } from '../../../src/core/raster/samples.js';
import { npyHeader } from '../../../src/io/write/npy.js';
import { temporaryFolder, ultrashed } from '../../support/cli.js';

export function workspace() {
  const cwd = temporaryFolder();
  const path = (name) => join(cwd, name);
  const attempt = (line) => ultrashed(line.split(' '), { cwd });
  return {
    path,
    attempt,
    succeed(line) {
      const outcome = attempt(line);
      expect(outcome.status, outcome.stderr).toBe(0);
      return outcome;
    },
    save: (name, data, shape) =>
      writeFileSync(path(name), Buffer.concat([npyHeader(sampleTypeOf(data), shape), Buffer.from(data.buffer)])),
    load(name, type = 'u32') {
      const bytes = readFileSync(path(name));
      return [...viewSamples(type as 'u32', Uint8Array.from(bytes.subarray(10 + bytes.readUInt16LE(8))).buffer)];
    },
    table(name) {
      const [head, ...rows] = readFileSync(path(name), 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(','));
      return rows.map((row) =>
        Object.fromEntries(head.map((key, at) => [key, key === 'unit' ? row[at] : Number(row[at])])),
      );
    },
  };
}

export const checkerboard = (side) =>
  Uint8Array.from({ length: side * side }, (_, at) => 255 * ((at + Math.floor(at / side)) % 2));
