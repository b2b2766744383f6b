import { totalmem } from 'node:os';
import { UsageError } from '../core/errors.js';

export const MIB = 2 ** 20;
const UNITS = 'BKMGT';

/** Node, the image libraries and garbage that is not yet collected: once for the process, and again for each thread. */
const PROCESS_BYTES = 112 * MIB;
const THREAD_BYTES = 64 * MIB;

/** What the smallest image needs beyond that. */
export const LEAST_BUDGET = 16 * MIB;

/** Half of what the machine, or the container if that is less, allows. */
export function defaultMemory(): number {
  return Math.floor(Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY) / 2);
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
