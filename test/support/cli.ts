import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/ultrashed.cjs');

/** Runs the built command; gives status, stdout and stderr. */
export const ultrashed = (args, options = {}) =>
  spawnSync(process.execPath, [CLI, ...args.map(String)], { encoding: 'utf8', timeout: 110_000, ...options });

const folders = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** An empty folder that is removed when the test file ends. */
export function temporaryFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'ultrashed-test-')));
  return folders.at(-1);
}
