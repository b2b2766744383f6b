// From preview cells to a PNG: bright contours on a dark ground.

import { writeParts } from '../../io/write/file.js';
import { pngHead, pngStrip, pngTail } from '../../io/write/png.js';
import { defineTask } from '../../runtime/task.js';
import { release } from '../../runtime/transfer.js';
import type { Cells } from './cells.js';

/** More would only make the file larger. */
const TONES = 64;
/** Night blue to pale yellow, in even steps of lightness. */
const COLOURS = [
  [8, 10, 28],
  [28, 44, 96],
  [34, 120, 150],
  [130, 206, 170],
  [255, 250, 214],
];
/** After the tones in the palette: a grey, which no contour has. */
const MASKED = [88, 88, 88];
/** Most of W² lies near the top of a logarithmic scale, so the palette saves its light for there. */
const GAMMA = 3;
/** The share of the cells with a contour that may be too weak to see. */
const FAINT_SHARE = 0.02;
/** How far up the scale the weakest contour starts, in a picture that is otherwise empty. */
const LIFT = 0.7;
/** Three octaves, in keys. */
const LEAST_SPAN = 3 * 256;

const PALETTE = Uint8Array.from({ length: 3 * TONES }, (_, at) => {
  const place = (Math.floor(at / 3) / (TONES - 1)) ** GAMMA * (COLOURS.length - 1);
  const stop = Math.min(Math.floor(place), COLOURS.length - 2);
  const [from, to] = [COLOURS[stop][at % 3], COLOURS[stop + 1][at % 3]];
  return Math.round(from + (to - from) * (place - stop));
});

/** By key. They serve every picture, since fresh pages would cost a small one more than the rest of its toning. */
const counts = new Uint32Array(2 ** 16);
const table = new Uint8Array(counts.length);

// The loops over all cells have functions of their own. V8 compiles a long loop while it runs, and would throw that work
// away for every image on reaching the code below the loop, which it has not yet seen.
function countKeys(keys: Uint16Array): void {
  counts.fill(0);
  for (let at = 0; at < keys.length; at++) counts[keys[at]]++;
}

function tonesOf(keys: Uint16Array, masked?: Uint8Array): Uint8Array {
  const tones = new Uint8Array(keys.length);
  for (let at = 0; at < keys.length; at++) tones[at] = table[keys[at]];
  if (masked) for (let at = 0; at < keys.length; at++) if (masked[at] && keys[at] === 0) tones[at] = TONES;
  return tones;
}

/** Steps through the keys from `start` until more than `cells` cells have been passed. */
function keyPast(start: number, step: number, cells: number): number {
  let key = start;
  for (let passed = counts[key]; passed <= cells; passed += counts[key]) key += step;
  return key;
}

/** Sets the tone of each key: linear, so logarithmic in W², between ends that a few odd cells cannot move. */
function fillTable({ width, height, keys }: Cells): void {
  countKeys(keys);
  const drawn = keys.length - counts[0];
  if (drawn === 0) return;
  const low = keyPast(1, 1, drawn * FAINT_SHARE);
  const top = keyPast(counts.length - 1, -1, 0);
  const usual = keyPast(top, -1, Math.min(Math.min(width, height) / 8, drawn * FAINT_SHARE));
  // Over an even texture, the few strong cells are what there is to see.
  const high = Math.max(usual, Math.min(top, low + LEAST_SPAN));
  const floor = LIFT * (counts[0] / keys.length) ** 4;
  const toneAt = (place: number): number => Math.round((floor + (1 - floor) * place) * (TONES - 1));
  table.fill(toneAt(0), 1, low).fill(toneAt(1), high);
  for (let key = low; key < high; key++) table[key] = toneAt((key - low) / (high - low));
}

export const writePreview = defineTask(
  import.meta.url,
  'writePreview',
  ({ path, cells, masked }: { path: string; cells: Cells; masked?: Uint8Array }): void => {
    fillTable(cells);
    const tones = tonesOf(cells.keys, masked);
    const { bytes, facts } = pngStrip(tones, cells.width);
    release(cells.keys, tones);
    writeParts(path, [pngHead(cells, 8, Uint8Array.of(...PALETTE, ...MASKED)), bytes, pngTail(facts)]);
  },
);
