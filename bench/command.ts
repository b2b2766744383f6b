import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { builtFile } from '../src/runtime/built.js';

interface Usage {
  seconds: number;
  cpuSeconds: number;
  /** The highest resident size, in bytes. */
  peak: number;
  stdout: string;
}

/** Runs in the child. On Linux, maxRSS would start from the size of this process. */
const PRINT_USAGE = `const fs = require('node:fs');
const { isMainThread } = require('node:worker_threads');
process.on('exit', () => {
  if (!isMainThread) return;
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const peak = fs.existsSync('/proc/self/status') ? parseInt(fs.readFileSync('/proc/self/status', 'utf8').split('VmHWM:')[1]) : maxRSS;
  console.error(JSON.stringify({ cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peak: peak * 1024 }));
})`;

/** Measures a new Node process, from start to exit. It has to succeed. */
export function measureNode(args: (string | number)[]): Usage {
  // A file for --require, since --import would start the ES module loader, which the command does without.
  const folder = mkdtempSync(join(tmpdir(), 'ultrashed-usage-'));
  const preload = join(folder, 'usage.cjs');
  writeFileSync(preload, PRINT_USAGE);
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--require', preload, ...args.map(String)], {
    encoding: 'utf8',
  });
  const seconds = (performance.now() - start) / 1000;
  rmSync(folder, { recursive: true });
  assert.equal(status, 0, stderr);
  return { seconds, stdout, ...JSON.parse(stderr.trim().split('\n').at(-1) as string) };
}

export function measureCommand(args: (string | number)[]): Usage {
  return measureNode([builtFile('ultrashed.cjs'), ...args]);
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
