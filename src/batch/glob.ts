import { existsSync } from 'node:fs';
import { extname, resolve, sep } from 'node:path';

/** A pattern as the search through folders needs it. Paths are below `root`, with forward slashes. */
export interface Glob {
  /** The last plain folder of the pattern. */
  root: string;
  matches(path: string): boolean;
  /** Whether something below this folder could match. */
  mayHold(folder: string): boolean;
  foldersOnly: boolean;
  /** Such as `*.dat`, which asks for those files even if no image is usually named so. */
  namesExtension: boolean;
}

const WILD = /[*?[\]{}]/;

/** Undefined for a plain path. A folder that exists is plain, whatever its name. */
export async function parseGlob(pattern: string, base: string): Promise<Glob | undefined> {
  const all = pattern.replaceAll(sep, '/').split('/');
  const folderOf = (count: number): string =>
    resolve(
      base,
      all
        .slice(0, count)
        .map((part) => `${part}/`)
        .join(''),
    );
  const start = all.findIndex((part, index) => WILD.test(part) && !existsSync(folderOf(index + 1)));
  if (start < 0) return undefined;

  const { default: picomatch } = await import('picomatch');
  // Round brackets are common in file names, and plain to a shell.
  const parts = all
    .slice(start)
    .filter(Boolean)
    .map((part) => part.replace(/[()]/g, '\\$&'));
  const prefixes = parts.map((_, index) => picomatch(parts.slice(0, index + 1).join('/'), { nonegate: true }));
  const unbounded = parts.findIndex((part) => part.includes('**') || /\{[^}]*$/.test(part));
  return {
    root: folderOf(start),
    matches: (path) => path !== '' && prefixes[parts.length - 1](path),
    mayHold(folder) {
      const depth = folder ? folder.split('/').length : 0;
      return (
        depth === 0 || (unbounded >= 0 && depth > unbounded) || (depth < parts.length && prefixes[depth - 1](folder))
      );
    },
    foldersOnly: pattern.endsWith('/'),
    namesExtension: /^\.[^*?]+$/.test(extname(parts[parts.length - 1])),
  };
}
