// Whether two names are one depends on the file system: macOS can tell cases apart, and Linux may write to a Windows
// share or a memory card that does not.
import { existsSync, mkdtempSync, rmdirSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** What a file system ignores when it compares names. */
export interface Folding {
  letterCase: boolean;
  /** Whether é is one character or two. */
  composition: boolean;
}

export const FOLDS_ALL: Folding = { letterCase: true, composition: true };

export function folded(name: string, { letterCase, composition }: Folding): string {
  const composed = composition ? name.normalize() : name;
  return letterCase ? composed.toLowerCase() : composed;
}

/** Tries it out where `folder` is or will be. A place that cannot be written to gets the cautious answer. */
export function foldingAt(folder: string): Folding {
  if (!existsSync(folder) && dirname(folder) !== folder) return foldingAt(dirname(folder));
  try {
    const start = join(folder, '.ultrashed-\u00e9');
    const probe = mkdtempSync(start);
    const answersTo = (name: string): boolean => existsSync(join(folder, name) + probe.slice(start.length));
    const folding = { letterCase: answersTo('.ULTRASHED-\u00e9'), composition: answersTo('.ultrashed-e\u0301') };
    rmdirSync(probe);
    return folding;
  } catch {
    return FOLDS_ALL;
  }
}
