// Atoms and their tree in a result folder. The file holds the very bytes that lie in memory, all little-endian:
//
//   the signature │ as f64, the length of each frame's bits, table and tree │ those parts, each padded to 8 bytes
import { statSync } from 'node:fs';
import { bitBytes, chunkCount } from '../../core/atoms/runs.js';
import { bytesOf } from '../../core/raster/samples.js';
import { type Bytes, partOf, readBytes } from '../../io/bytes.js';
import { writeParts } from '../../io/write/file.js';
import { MIB } from '../../runtime/memory.js';
import type { AtomFrame, AtomHierarchy } from '../values/atoms.js';
import type { Grid } from '../values/grid.js';
import { damagedHierarchy } from '../values/packed.js';

export const ATOMS_FILE = 'hierarchy.bin';

const SIGNATURE = 'ultrashed atoms1';
const PARTS = ['bits', 'table', 'tree'] as const;
const COPY_BYTES = 4 * MIB;

const padded = (length: number): number => Math.ceil(length / 8) * 8;

export function writeAtoms(path: string, { frames }: AtomHierarchy): void {
  const parts = frames.flatMap((frame) => PARTS.map((name) => frame[name]));
  function* content(): Generator<Uint8Array> {
    yield new TextEncoder().encode(SIGNATURE);
    yield bytesOf(Float64Array.from(parts, ({ length }) => length));
    for (const part of parts) {
      for (let at = 0; at < part.length; at += COPY_BYTES)
        yield readBytes(part, at, Math.min(COPY_BYTES, part.length - at));
      yield new Uint8Array(padded(part.length) - part.length);
    }
  }
  writeParts(path, content());
}

/** Reads only the lengths. */
export function openAtoms(path: string, grid: Grid): AtomHierarchy {
  const file = { file: path, start: 0, length: statSync(path, { throwIfNoEntry: false })?.size ?? 0 };
  let offset = SIGNATURE.length + 8 * PARTS.length * grid.frames;
  if (file.length < offset || new TextDecoder().decode(readBytes(file, 0, SIGNATURE.length)) !== SIGNATURE)
    throw damagedHierarchy(grid.path);
  const lengths = new Float64Array(readBytes(file, SIGNATURE.length, offset - SIGNATURE.length).buffer).values();
  function nextPart(): Bytes {
    const length = lengths.next().value as number;
    if (!(length >= 0 && length % 4 === 0)) throw damagedHierarchy(grid.path);
    offset += padded(length);
    return partOf(file, offset - padded(length), length);
  }
  const frames = Array.from(
    { length: grid.frames },
    (): AtomFrame => ({ bits: nextPart(), table: nextPart(), tree: nextPart() }),
  );
  const fits = ({ bits, table }: AtomFrame): boolean =>
    bits.length === bitBytes(grid) && table.length > 4 * chunkCount(grid);
  if (offset !== file.length || !frames.every(fits)) throw damagedHierarchy(grid.path);
  return { grid, frames };
}
