// A result is built out of sight and renamed into place. An old one steps aside only then:
//
//   NAME.target says where it stood  →  it becomes NAME.old  →  the new one takes its place  →  NAME.old is retired
//
// A run that is killed between any two steps leaves enough for the next run to finish them.

import { existsSync, lstatSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { rm, rmdir, unlink } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { InputError } from '../core/errors.js';
import { isBusy, whenFree } from '../io/busy.js';
import { flush } from '../io/result/seal.js';
import { causeOf, codeOf } from './faults.js';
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
  if (!meta && shared.length < 2 && !names.every((name) => /^w[12]\.(tif|npy|zarr)$/.test(name)))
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
function moveInto(folder: string, target: string): Promise<boolean> {
  return whenFree(() => {
    if (isTaken(target)) return false;
    try {
      renameSync(folder, target);
    } catch (error) {
      if (isTaken(target) || ['ENOTEMPTY', 'EEXIST'].includes(codeOf(error))) return false;
      makeFolder(dirname(target));
      renameSync(folder, target);
    }
    return true;
  });
}

/** Puts an old result back if nothing has replaced it. Otherwise removes our entries, and hands on the user's. */
async function retire(old: string, target: string, ours: string[]): Promise<void> {
  if (await moveInto(old, target)) return;
  const names = readdirSync(old);
  for (const name of names.filter((name) => !ours.includes(name))) {
    let free = name;
    while (isTaken(join(target, free))) free = `kept-${free}`;
    await whenFree(() => renameSync(join(old, name), join(target, free)));
  }
  const remove = (name: string): Promise<void> => whenFree(() => rm(join(old, name), { recursive: true, force: true }));
  await Promise.all(names.filter((name) => ours.includes(name)).map(remove));
  await whenFree(() => rmdir(old));
}

async function stepAside(target: string, aside: string, note: Note): Promise<void> {
  writeFileSync(aside + TARGET, JSON.stringify(note));
  // Only the note leads back to the user's files, so with those it has to outlast a power failure.
  if (readdirSync(target).some((name) => !note.ours.includes(name))) await flush(aside + TARGET);
  try {
    await whenFree(() => renameSync(target, aside + OLD));
  } catch (error) {
    if (!isBusy(error)) throw error;
    const message = `cannot replace ${target}: ${causeOf(error)}; close any program that has a file of it open`;
    throw Object.assign(Error(message), { code: codeOf(error) });
  }
}

/** Makes a finished folder the result at `output`/`result`. Gives the files that only the result before it had. */
export async function publish(staged: string, output: string, result: string): Promise<string[]> {
  const target = join(output, result);
  let dropped: string[] = [];
  for (let attempt = 1; !(await moveInto(staged, target)); attempt++) {
    const aside = `${staged}-${attempt}`;
    try {
      const ours = filesOfOurs(target, staged);
      dropped = ours.filter((name) => !isTaken(join(staged, name)) && isTaken(join(target, name)));
      await stepAside(target, aside, { result, ours });
      const placed = await moveInto(staged, target);
      await retire(aside + OLD, target, ours);
      await whenFree(() => unlink(aside + TARGET));
      if (placed) break;
    } catch (error) {
      // The new result is in place, and what is left of the old one goes with the workspace.
      const placed = !existsSync(staged) && existsSync(aside + OLD);
      if (placed && (isBusy(error) || codeOf(error) === 'ENOENT')) break;
      // A missing file means that another run is replacing the same result at this moment.
      if (codeOf(error) !== 'ENOENT' || attempt === ATTEMPTS) throw error;
    }
  }
  return dropped;
}

/** A note that a power failure has wiped was not flushed, so its result held nothing of the user's. */
function readNote(path: string): Note | undefined {
  const text = readFileSync(path, 'utf8');
  return /^\0*$/.test(text) ? undefined : JSON.parse(text);
}

/** Ends the replacements that were under way in a workspace, after which it holds nothing of value. */
export async function finishReplacements(workspace: string, output: string): Promise<void> {
  for (const name of readdirSync(workspace).filter((name) => name.endsWith(OLD))) {
    const old = join(workspace, name);
    const note = readNote(old.slice(0, -OLD.length) + TARGET);
    if (!note) continue;
    const target = join(output, note.result);
    if (!isWithin(output, target)) throw new InputError(`${relative(output, old)} is not from a run`);
    await retire(old, target, note.ours);
  }
}
