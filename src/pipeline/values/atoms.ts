// A hierarchy as atoms and their tree. Whatever builds one takes three steps for each frame:
//
//   const bits = createBits(grid, context);
//   const tables = packLabels(grid, bits, window);      in any thread, until every chunk is done
//   const frame = finishAtoms(grid, bits, allTables, merges, context);
import { chunkShape } from '../../core/atoms/runs.js';
import type { AtomMerges, AtomTree } from '../../core/atoms/tree.js';
import type { Shape } from '../../core/raster/box.js';
import { viewSamples } from '../../core/raster/samples.js';
import { type Bytes, createBytes, readBytes, writeBytes } from '../../io/bytes.js';
import type { WorkContext } from '../../runtime/context.js';
import type { Grid } from './grid.js';
import { damagedHierarchy, joinTables, type NumberedTable, type PackedLabels } from './packed.js';

export interface AtomFrame extends PackedLabels {
  /** For `readTree`. */
  tree: Bytes;
}

export interface AtomHierarchy {
  grid: Grid;
  frames: AtomFrame[];
}

/** As f64: the atoms, the merges, the bytes of a level, and the usual cut's level and least area, or -1 for none. */
const HEADER_BYTES = 5 * 8;

function storeTree({ atoms, areas, first, second, level, usual }: AtomTree, context: WorkContext): Bytes {
  const header = Float64Array.of(
    atoms,
    level.length,
    level.BYTES_PER_ELEMENT,
    usual?.level ?? -1,
    usual?.minArea ?? -1,
  );
  const arrays = [header, level, areas, first, second];
  const length = arrays.reduce((sum, { byteLength }) => sum + byteLength, 0);
  const bytes = createBytes(length, context);
  let offset = 0;
  for (const array of arrays) {
    writeBytes(bytes, offset, array);
    offset += array.byteLength;
  }
  return bytes;
}

/** The arrays may be views, so they are not the caller's to change. `path` names the hierarchy if it is damaged. */
export function readTree(frame: AtomFrame, path = 'the result'): AtomTree {
  const { buffer, byteOffset, length } = readBytes(frame.tree);
  if (length < HEADER_BYTES) throw damagedHierarchy(path);
  const [atoms, merges, levelBytes, usualLevel, minArea] = new Float64Array(buffer, byteOffset, HEADER_BYTES / 8);
  const counted = Number.isInteger(atoms) && Number.isInteger(merges) && merges >= 0 && merges <= atoms;
  if (!counted || ![4, 8].includes(levelBytes) || length !== HEADER_BYTES + merges * (levelBytes + 8) + 4 * (atoms + 1))
    throw damagedHierarchy(path);
  const level = viewSamples(levelBytes === 4 ? 'f32' : 'f64', buffer, byteOffset + HEADER_BYTES, merges);
  const words = new Uint32Array(buffer, level.byteOffset + level.byteLength, atoms + 1 + 2 * merges);
  for (let end = atoms + 1; end < words.length; end++)
    if (words[end] === 0 || words[end] > atoms) throw damagedHierarchy(path);
  return {
    atoms,
    level,
    areas: words.subarray(0, atoms + 1),
    first: words.subarray(atoms + 1, atoms + 1 + merges),
    second: words.subarray(atoms + 1 + merges),
    usual: usualLevel < 0 ? undefined : { level: usualLevel, minArea: minArea < 0 ? undefined : minArea },
  };
}

/** Replaces the labels in the tables by numbers from 1, in the order of their first pixels. Gives the number of each. */
export function numberInRasterOrder(image: Shape, tables: NumberedTable[]): { numbers: Uint32Array; atoms: number } {
  let highest = 0;
  for (const { labels } of tables)
    for (let entry = 0; entry < labels.length; entry++) highest = Math.max(highest, labels[entry]);
  const numbers = new Uint32Array(highest + 1);
  const chunk = chunkShape(image);
  const across = Math.ceil(image.width / chunk.width);
  let atoms = 0;
  for (let leftmost = 0; leftmost < tables.length; leftmost += across) {
    const next = new Uint32Array(across);
    for (let y = 0; y < chunk.height; y++)
      for (let column = 0; column < across; column++) {
        const { labels, rows } = tables[leftmost + column];
        let entry = next[column];
        for (; entry < rows.length && rows[entry] === y; entry++) {
          const label = labels[entry];
          if (label !== 0 && numbers[label] === 0) numbers[label] = ++atoms;
          labels[entry] = numbers[label];
        }
        next[column] = entry;
      }
  }
  return { numbers, atoms };
}

/**
 * Makes a frame from the tables of all its chunks, in any order. They and the merges name atoms by any one set of small
 * numbers, with 0 for none; both are used up.
 */
export function finishAtoms(
  image: Shape,
  bits: Bytes,
  tables: NumberedTable[],
  merges: AtomMerges,
  context: WorkContext,
): AtomFrame {
  tables.sort((a, b) => a.chunk - b.chunk);
  const { numbers, atoms } = numberInRasterOrder(image, tables);
  for (const ends of [merges.first, merges.second]) for (let m = 0; m < ends.length; m++) ends[m] = numbers[ends[m]];
  const areas = new Uint32Array(atoms + 1);
  for (const table of tables)
    for (let entry = 0; entry < table.labels.length; entry++) areas[table.labels[entry]] += table.areas[entry];
  areas[0] = 0;
  return { bits, table: joinTables(tables, context), tree: storeTree({ ...merges, atoms, areas }, context) };
}
