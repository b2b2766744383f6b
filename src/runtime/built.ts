import { createRequire } from 'node:module';
import { join } from 'node:path';
import { UsageError } from '../core/errors.js';

let dist: string | undefined;

function findDist(): string {
  try {
    return join(createRequire(import.meta.url).resolve('#dist/src/runtime/built.js'), '../../..');
  } catch {
    throw new UsageError(
      'Ultrashed cannot find its kernels and worker threads, as happens in a bundle for Node; mark "ultrashed" as external',
    );
  }
}

/** The path of a file in dist/, whether the caller runs from there or, as under test, from the source. */
export function builtFile(path: string): string {
  dist ??= findDist();
  return join(dist, path);
}
