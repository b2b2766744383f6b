// An edge map drawn on the cubical complex of its image. With squares of side 1 that is the grid of double resolution:
//
//     · ─ · ─ ·      □  a pixel: always dark
//     │ □ │ □ │      ─  an edge: its level
//     · ─ · ─ ·      ·  a point: the highest of the edges that meet or cross there
import type { Placement } from '../../core/raster/placement.js';
import type { Window } from '../../core/raster/window.js';
import { writeParts } from './file.js';
import { pngHead, pngStrip, pngTail } from './png.js';
import { writePngPlacement } from './sidecars.js';

export interface EdgeStyle {
  grid: 'double' | 'khalimsky';
  scale: 'log' | 'linear';
}

const STRIP_BYTES = 2 ** 21;
/** On the Khalimsky grid a segment at level 0 still shows, faintly. */
const EMPTY_SEGMENT = 32;

/** Small images get large squares. */
function squareSide({ box }: Window, { grid }: EdgeStyle): number {
  return grid === 'double' ? 1 : Math.max(3, Math.min(47, Math.floor(1024 / Math.max(box.width, box.height)) - 1));
}

/** The grey of each edge: `zero` for level 0, brighter for any other, and 255 for the highest. */
function shades({ data }: Window, { scale }: EdgeStyle, zero: number): Uint8Array {
  let [least, most] = [Number.POSITIVE_INFINITY, 0];
  for (let at = 0; at < data.length; at++) {
    if (data[at] > most) most = data[at];
    if (data[at] > 0 && data[at] < least) least = data[at];
  }
  const unit = Math.max(least, most / 2 ** 16);
  const stretch =
    scale === 'log' ? (level: number): number => Math.log1p(level / unit) : (level: number): number => level;
  const gain = (255 - zero) / stretch(most);
  const shadeOf = (level: number): number => zero + (level > 0 ? Math.max(1, Math.round(stretch(level) * gain)) : 0);
  const known =
    data.BYTES_PER_ELEMENT <= 2 ? Uint8Array.from({ length: most + 1 }, (_, level) => shadeOf(level)) : undefined;
  const greys = new Uint8Array(data.length);
  for (let at = 0; at < data.length; at++) greys[at] = known ? known[data[at]] : shadeOf(data[at]);
  return greys;
}

/** The picture's rows from the top. Each is valid until the next is asked for. */
function* rowsOf(map: Window, style: EdgeStyle): Generator<Uint8Array> {
  const { width, height } = map.box;
  const side = squareSide(map, style);
  const step = side + 1;
  const zero = style.grid === 'khalimsky' ? EMPTY_SEGMENT : 0;
  const greys = shades(map, style, zero);
  const [down, downRight, downLeft] = [1, 2, 3].map((direction) => direction * width * height);
  const row = new Uint8Array(width * step + 1);
  yield row.fill(zero);
  for (let y = 0, start = 0; y < height; y++, start += width) {
    row.fill(0, 1);
    for (let x = 0; x < width; x++) row[(x + 1) * step] = greys[start + x];
    for (let repeat = 0; repeat < side; repeat++) yield row;
    for (let x = 0, at = start; x < width; x++, at++) {
      for (let column = x * step + 1; column <= x * step + side; column++) row[column] = greys[down + at];
      let point = zero;
      if (x + 1 < width && y + 1 < height) {
        point = Math.max(greys[at], greys[at + width], greys[down + at], greys[down + at + 1]);
        if (map.bands === 4) point = Math.max(point, greys[downRight + at], greys[downLeft + at + 1]);
      }
      row[(x + 1) * step] = point;
    }
    yield row;
  }
}

/** Writes one plane of an edge map as a grey PNG that lies where the map does, and gives the picture's size. */
export async function writeEdgePicture(
  path: string,
  map: Window,
  style: EdgeStyle & Placement,
): Promise<{ width: number; height: number }> {
  const step = squareSide(map, style) + 1;
  const [width, height] = [map.box.width, map.box.height].map((length) => length * step + 1);
  function* parts(): Generator<Uint8Array> {
    yield pngHead({ width, height, depth: 1 }, 8);
    const strip = new Uint8Array(Math.ceil(STRIP_BYTES / width) * width);
    const facts: number[] = [];
    let [filled, left] = [0, height];
    for (const row of rowsOf(map, style)) {
      strip.set(row, filled);
      filled += width;
      if (--left > 0 && filled < strip.length) continue;
      const encoded = pngStrip(strip.subarray(0, filled), width);
      facts.push(...encoded.facts);
      filled = 0;
      yield encoded.bytes;
    }
    yield pngTail(facts);
  }
  writeParts(path, parts());
  await writePngPlacement(path, style.georeference, { scale: 1 / step, offset: -0.5 / step });
  return { width, height };
}
