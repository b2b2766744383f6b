import { availableParallelism, totalmem } from 'node:os';
import { UsageError } from '../core/errors.js';
import { type Limits, systemLimits } from './limits.js';

export const MIB = 2 ** 20;
const UNITS = 'BKMGT';

/** Node, the image libraries and garbage that is not yet collected: once for the process, and again for each thread. */
const PROCESS_BYTES = 96 * MIB;
const THREAD_BYTES = 40 * MIB;

/** What the smallest image needs beyond that. */
export const LEAST_BUDGET = 16 * MIB;

/** Under `ulimit -v`, what a thread takes in addresses for its heap, its code and the memories of its kernels. */
const THREAD_ADDRESSES = 4096 * MIB;

/** Half of what the machine or its control groups allow. Under `ulimit -v` most addresses go to the kernels. */
export function defaultMemory({ memoryBytes, addressBytes }: Limits = systemLimits()): number {
  const constrained = process.constrainedMemory() || Number.POSITIVE_INFINITY;
  return Math.floor(Math.min(totalmem(), constrained, memoryBytes, addressBytes / 2) / 2);
}

/** A thread for each core that the process may use, as long as idle threads take at most half of `memory`. */
export function defaultThreads(memory: number, { cores, addressBytes }: Limits = systemLimits()): number {
  let threads = Math.min(availableParallelism(), Math.ceil(cores), Math.ceil(addressBytes / THREAD_ADDRESSES));
  while (threads > 1 && idleMemory(threads) > memory / 2) threads--;
  return threads;
}

/** The part of `--memory` that is gone before any image is opened. */
export function idleMemory(threads: number): number {
  return PROCESS_BYTES + threads * THREAD_BYTES;
}

/** Reads sizes such as `512M`, `1.5G` or `2GiB`; all units are powers of 1024. */
export function parseBytes(text: string): number {
  const match = /^(\d+(?:\.\d+)?)\s*([KMGT]?)(?:I?B)?$/.exec(text.trim().toUpperCase());
  if (!match) throw new UsageError(`memory must be a size such as 512M or 4G, but is "${text}"`);
  return Math.floor(Number(match[1]) * 1024 ** UNITS.indexOf(match[2] || 'B'));
}

/** Rounds up, so that the figure can be passed to `--memory` as it stands. */
export function formatBytes(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const value = bytes / 1024 ** power;
  return `${value < 10 ? Math.ceil(value * 10) / 10 : Math.ceil(value)}${UNITS[power]}`;
}
