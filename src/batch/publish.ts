// A result is built out of sight and renamed into place. An old one steps aside only then:
//
//   NAME.target says where it stood  →  it becomes NAME.old  →  the new one takes its place  →  NAME.old is retired
//
// A run that is killed between any two steps leaves enough for the next run to finish them.
import { existsSync, lstatSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { rmdir, unlink } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { InputError } from '../core/errors.js';
import { codeOf } from './faults.js';
import { isWithin, makeFolder } from './paths.js';
import { META_FILE, storedMeta } from './stored.js';

const [OLD, TARGET] = ['.old', '.target'];
const ATTEMPTS = 20;

/** What NAME.target holds. */
interface Note {
  result: string;
  ours: string[];
}

/** The files that an earlier run wrote in the folder that `staged` is to replace. Refuses to put others at risk. */
function filesOfOurs(target: string, staged: string): string[] {
  if (!lstatSync(target).isDirectory()) throw new InputError(`${target} is in the way of the result; move it`);
  const names = readdirSync(target);
  const shared = readdirSync(staged).filter((name) => names.includes(name));
  const meta = storedMeta(target);
  // A result that has lost its meta.json is still known by the names of its files.
  if (!meta && shared.length < 2 && !names.every((name) => /^w[12]\.(tif|npy)$/.test(name)))
    throw new InputError(`${target} is in the way of the result: it holds files that are not from a run; move it`);
  const ours = meta ? [...Object.keys(meta.files), META_FILE] : shared;
  const foreign = shared.find((name) => !ours.includes(name));
  if (foreign) throw new InputError(`${join(target, foreign)} is not from a run, and would be overwritten; move it`);
  return ours;
}

/** A link that leads nowhere takes a place too. */
function isTaken(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}

/** Renames a folder, unless the place is taken. It looks first, because Windows lets a folder replace a file. */
function moveInto(folder: string, target: string): boolean {
  if (isTaken(target)) return false;
  try {
    renameSync(folder, target);
    return true;
  } catch (error) {
    if (isTaken(target) || ['ENOTEMPTY', 'EEXIST'].includes(codeOf(error))) return false;
    makeFolder(dirname(target));
    renameSync(folder, target);
    return true;
  }
}

/** Puts an old result back if nothing has replaced it. Otherwise removes our files, and hands on the user's. */
async function retire(old: string, target: string, ours: string[]): Promise<void> {
  if (moveInto(old, target)) return;
  const names = readdirSync(old);
  for (const name of names.filter((name) => !ours.includes(name))) {
    let free = name;
    while (isTaken(join(target, free))) free = `kept-${free}`;
    renameSync(join(old, name), join(target, free));
  }
  await Promise.all(names.filter((name) => ours.includes(name)).map((name) => unlink(join(old, name))));
  await rmdir(old);
}

/** Makes a finished folder the result at `output`/`result`. */
export async function publish(staged: string, output: string, result: string): Promise<void> {
  const target = join(output, result);
  for (let attempt = 1; !moveInto(staged, target); attempt++) {
    const aside = `${staged}-${attempt}`;
    try {
      const note: Note = { result, ours: filesOfOurs(target, staged) };
      writeFileSync(aside + TARGET, JSON.stringify(note));
      renameSync(target, aside + OLD);
      const placed = moveInto(staged, target);
      await retire(aside + OLD, target, note.ours);
      await unlink(aside + TARGET);
      if (placed) return;
    } catch (error) {
      // Another run is replacing the same result at this moment.
      if (codeOf(error) !== 'ENOENT' || attempt === ATTEMPTS) throw error;
      if (!existsSync(staged) && existsSync(aside + OLD)) return;
    }
  }
}

/** Ends the replacements that were under way in a workspace, after which it holds nothing of value. */
export async function finishReplacements(workspace: string, output: string): Promise<void> {
  for (const name of readdirSync(workspace).filter((name) => name.endsWith(OLD))) {
    const old = join(workspace, name);
    const { result, ours }: Note = JSON.parse(readFileSync(old.slice(0, -OLD.length) + TARGET, 'utf8'));
    const target = join(output, result);
    if (!isWithin(output, target)) throw new InputError(`${relative(output, old)} is not from a run`);
    await retire(old, target, ours);
  }
}
