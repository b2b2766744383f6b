import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const dist = dirname(dirname(createRequire(import.meta.url).resolve('#dist/src/built.js')));

/** The path of a file in dist/, whether the caller runs from there or, as under test, from the source. */
export function builtFile(path: string): string {
  return join(dist, path);
}
