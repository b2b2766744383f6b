// Native code, such as an image decoder, can bring the whole process down, and nothing then says which image it was. So
// a run keeps a journal of the images in flight. Whoever clears up after a dead run marks those as suspects, and a
// suspect is computed in a process of its own until it has once got through.
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digest } from './paths.js';

const JOURNAL = 'in-flight';
const MARK = 'suspect-';

/** Runs `work` with the source entered in the journal of the workspace `folder`. */
export async function whileInFlight<Outcome>(
  folder: string,
  source: string,
  work: () => Promise<Outcome>,
): Promise<Outcome> {
  const enter = (sign: '+' | '-'): void => appendFileSync(join(folder, JOURNAL), `${sign}${digest(source)}\n`);
  enter('+');
  try {
    return await work();
  } finally {
    enter('-');
  }
}

/** Marks the images that were in flight in a dead run's workspace. The marks lie beside the workspaces. */
export function markSuspects(folder: string): void {
  const journal = join(folder, JOURNAL);
  const inFlight = new Set<string>();
  for (const [, sign, key] of existsSync(journal) ? readFileSync(journal, 'latin1').matchAll(/^([+-])(\w+)\n/gm) : [])
    if (sign === '+') inFlight.add(key);
    else inFlight.delete(key);
  for (const key of inFlight) writeFileSync(join(dirname(folder), MARK + key), '');
}

interface Suspects {
  has(source: string): boolean;
  clear(source: string): void;
}

/** The suspects of the output folder that the workspace `folder` belongs to. */
export function suspectsBeside(folder: string): Suspects {
  const parent = dirname(folder);
  const marks = new Set(readdirSync(parent).filter((name) => name.startsWith(MARK)));
  const has = (source: string): boolean => marks.size > 0 && marks.has(MARK + digest(source));
  return {
    has,
    clear(source) {
      if (has(source)) rmSync(join(parent, MARK + digest(source)), { force: true });
    },
  };
}
