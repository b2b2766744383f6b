// What differs on Windows: separators, links, signals and the shell.
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { it } from 'vitest';

export const WINDOWS = process.platform === 'win32';

export const slashed = (path) => path.replaceAll('\\', '/');

/** A link to a folder. Windows lets anyone make a junction, whose target must be absolute. */
export const linkFolder = (target, path) =>
  WINDOWS ? symlinkSync(resolve(dirname(path), target), path, 'junction') : symlinkSync(target, path);

function mayLinkFiles() {
  const folder = mkdtempSync(join(tmpdir(), 'ultrashed-test-'));
  try {
    symlinkSync('target', join(folder, 'link'), 'file');
    return true;
  } catch {
    return false;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** On Windows, a link to a file needs developer mode or an administrator. */
export const FILE_LINKS = mayLinkFiles();

/** Windows cannot ask a process to stop, only end it. */
export const itWithSignals = it.skipIf(WINDOWS);

/** How a process ends that was killed outright. */
export const KILLED = WINDOWS ? { status: 1, signal: null } : { status: null, signal: 'SIGKILL' };
