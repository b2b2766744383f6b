// Splits and joins by hand: read from a file or a program, checked against the grid, and placed on the atoms.
import { readFileSync } from 'node:fs';
import { type AtomEdit, EDITS_VERSION, type Edit } from '../../core/atoms/edits.js';
import { InputError, messageOf } from '../../core/errors.js';
import type { AtomHierarchy } from '../values/atoms.js';
import type { Grid } from '../values/grid.js';
import { unpackLabels } from '../values/packed.js';

const EXAMPLE = '{"action": "split", "x": 10, "y": 20}';
const KEYS = ['action', 'x', 'y', 'z', 'frame'];

function listIn(path: string, grid: Grid): unknown {
  let file: Record<string, unknown> | null;
  try {
    file = JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    const cause = error instanceof SyntaxError ? 'it is not JSON' : messageOf(error);
    throw new InputError(`${path}: the edits cannot be read: ${cause}; give a file that "ultrashed view" saved`);
  }
  const { formatVersion = EDITS_VERSION, width = grid.width, height = grid.height, edits } = file ?? {};
  if (formatVersion !== EDITS_VERSION)
    throw new InputError(`${path}: the edits have format version ${formatVersion}; update Ultrashed`);
  if (width !== grid.width || height !== grid.height)
    throw new InputError(
      `${path}: the edits are for an image of ${width}×${height}, but this one is ${grid.width}×${grid.height}; give its own`,
    );
  return edits;
}

function faultIn(edit: Record<string, unknown>, { width, height, depth, frames }: Grid): string | undefined {
  if (edit?.action !== 'split' && edit?.action !== 'join') return 'needs split or join as its action';
  const unknown = Object.keys(edit).find((key) => !KEYS.includes(key));
  if (unknown) return `has the unknown key "${unknown}"`;
  for (const [axis, count] of Object.entries({ x: width, y: height, z: depth, frame: frames })) {
    const at = (edit[axis] ?? (count === 1 ? 0 : undefined)) as number;
    if (!(Number.isInteger(at) && at >= 0 && at < count)) return `needs a whole ${axis} from 0 to ${count - 1}`;
  }
  return undefined;
}

/** `given` is a file, or the list itself. */
export function openEdits(given: unknown, grid: Grid): Edit[] {
  const [name, edits] = typeof given === 'string' ? [given, listIn(given, grid)] : ['‘edits’', given];
  if (!Array.isArray(edits)) throw new InputError(`${name}: there must be a list of edits, each such as ${EXAMPLE}`);
  for (const [index, edit] of edits.entries()) {
    const fault = faultIn(edit, grid);
    if (fault) throw new InputError(`${name}: edit ${index + 1} ${fault}`);
  }
  return edits.map((edit) => ({ ...edit }));
}

export function placeEdit({ grid, frames }: AtomHierarchy, { action, x, y, z = 0, frame = 0 }: Edit): AtomEdit {
  return { action, atom: unpackLabels(grid, frames[frame], { x, y, z, width: 1, height: 1, depth: 1 })[0] };
}
