// Numbers border pixels as the vertices of a graph. Neighbouring patches overlap, and a pixel that they share gets one
// number: that alone joins them, with no edges across seams.
//
//     ┌───── 2 ─────┐      A border is six faces, of which some may be empty: before and after the interior in z, then
//     │4│interior │5│      in y, then in x. Its pixels are ranked face by face, and in raster order within each.
//     └───── 3 ─────┘
import { at, get, reserve, reserveArray, set } from '../memory';
import { BOX_BYTES, Box, boxOf, indexIn, interiorOf, meet, pixelCount, setBox } from './grid';

const FACES: u32 = 6;
const UNNUMBERED: u32 = u32.MAX_VALUE;
const SHARED = memory.data(<i32>BOX_BYTES, 4);

/** Never constructed: it names the fields of a record, which the faces follow. */
export class Border {
  patch: usize = 0;
  length: u32 = 0;
  /** The vertex of each rank. */
  vertices: usize = 0;
  /** Of a tile: the index of each rank's pixel in its box, as a u16. */
  pixels: usize = 0;
  /** The border that was added before it, or 0. */
  previous: usize = 0;
}

export let vertexCount: u32 = 0;
let latest: usize = 0;

export function openGraph(): void {
  vertexCount = 0;
  latest = 0;
}

function faceOf(border: Border, face: u32): Box {
  return changetype<Box>(changetype<usize>(border) + offsetof<Border>() + face * BOX_BYTES);
}

/** The face after the interior in a direction along an axis: x, y or z. */
export function farFace(border: Border, direction: u32): Box {
  return faceOf(border, FACES - 1 - 2 * direction);
}

export function farFaceVertices(border: Border, direction: u32): usize {
  let rank: u32 = 0;
  for (let face: u32 = 0; face < FACES - 1 - 2 * direction; face++) rank += pixelCount(faceOf(border, face));
  return at<u32>(border.vertices, rank);
}

function cutFaces(border: Border): void {
  const box = boxOf(border.patch);
  const inner = interiorOf(border.patch);
  const right = inner.x + inner.width;
  const bottom = inner.y + inner.height;
  const back = inner.z + inner.depth;
  setBox(faceOf(border, 0), box.x, box.y, box.z, box.width, box.height, inner.z - box.z);
  setBox(faceOf(border, 1), box.x, box.y, back, box.width, box.height, box.z + box.depth - back);
  setBox(faceOf(border, 2), box.x, box.y, inner.z, box.width, inner.y - box.y, inner.depth);
  setBox(faceOf(border, 3), box.x, bottom, inner.z, box.width, box.y + box.height - bottom, inner.depth);
  setBox(faceOf(border, 4), box.x, inner.y, inner.z, inner.x - box.x, inner.height, inner.depth);
  setBox(faceOf(border, 5), right, inner.y, inner.z, box.x + box.width - right, inner.height, inner.depth);
}

/** Between the arrays of two faces, copies the vertices of the pixels that they share. */
function copyShared(targets: usize, to: Box, sources: usize, from: Box): void {
  const shared = changetype<Box>(SHARED);
  if (!meet(to, from, shared)) return;
  for (let z = shared.z; z < shared.z + shared.depth; z++) {
    let target = at<u32>(targets, indexIn(to, shared.x, shared.y, z));
    let source = at<u32>(sources, indexIn(from, shared.x, shared.y, z));
    for (let rows = shared.height; rows > 0; rows--) {
      for (let x: u32 = 0, width: u32 = shared.width; x < width; x++) set<u32>(target, x, get<u32>(source, x));
      target = at<u32>(target, to.width);
      source = at<u32>(source, from.width);
    }
  }
}

function inherit(border: Border, other: Border): void {
  if (!meet(boxOf(border.patch), boxOf(other.patch), changetype<Box>(SHARED))) return;
  for (let i: u32 = 0, targets = border.vertices; i < FACES; i++) {
    for (let j: u32 = 0, sources = other.vertices; j < FACES; j++) {
      copyShared(targets, faceOf(border, i), sources, faceOf(other, j));
      sources = at<u32>(sources, pixelCount(faceOf(other, j)));
    }
    targets = at<u32>(targets, pixelCount(faceOf(border, i)));
  }
}

/** Adds a patch's border to the graph. The vertices of the first one added are its ranks. */
export function addBorder(patch: usize): Border {
  const border = changetype<Border>(reserve(offsetof<Border>() + FACES * BOX_BYTES));
  // The two counts may wrap around in a huge patch; their difference does not.
  const length = pixelCount(boxOf(patch)) - pixelCount(interiorOf(patch));
  const vertices = reserveArray<u32>(length);
  border.patch = patch;
  border.length = length;
  border.vertices = vertices;
  border.previous = latest;
  latest = changetype<usize>(border);
  cutFaces(border);
  memory.fill(vertices, 0xff, length * 4);
  for (let other = border.previous; other; other = changetype<Border>(other).previous)
    inherit(border, changetype<Border>(other));
  let next = vertexCount;
  for (let rank: u32 = 0; rank < length; rank++) {
    const vertex = get<u32>(vertices, rank);
    set<u32>(vertices, rank, min(vertex, next));
    next += <u32>(vertex === UNNUMBERED);
  }
  vertexCount = next;
  return border;
}

/** Writes, for each rank, the pixel's index in the patch's box as a u16. */
function listPixels(border: Border, pixels: usize): void {
  const box = boxOf(border.patch);
  for (let i: u32 = 0; i < FACES; i++) {
    const face = faceOf(border, i);
    for (let z = face.z; z < face.z + face.depth; z++)
      for (let y: i32 = 0, row = indexIn(box, face.x, face.y, z); y < face.height; y++, row += box.width)
        for (let pixel = row, end = row + face.width; pixel < end; pixel++, pixels += 2) store<u16>(pixels, <u16>pixel);
  }
}

/** Leaves a tile's border with the vertices that have a new number, and lists their pixels. */
function renumber(tile: Border, numbers: usize): void {
  const vertices = tile.vertices;
  const pixels = reserveArray<u16>(tile.length);
  listPixels(tile, pixels);
  let length: u32 = 0;
  for (let rank: u32 = 0, end = tile.length; rank < end; rank++) {
    const vertex = get<u32>(numbers, get<u32>(vertices, rank));
    set<u32>(vertices, length, vertex);
    set<u16>(pixels, length, get<u16>(pixels, rank));
    length += <u32>(vertex !== UNNUMBERED);
  }
  tile.pixels = pixels;
  tile.length = length;
}

/**
 * In a graph of a block's border and then its tiles', keeps the vertices whose byte in `uses` is not 0. Those of the
 * block have to be among them. Borders that are added later can share pixels only with the block's.
 */
export function keepVertices(uses: usize): void {
  const numbers = reserveArray<u32>(vertexCount);
  let next: u32 = 0;
  for (let vertex: u32 = 0, end = vertexCount; vertex < end; vertex++) {
    const used = get<u8>(uses, vertex) !== 0;
    set<u32>(numbers, vertex, select<u32>(next, UNNUMBERED, used));
    next += <u32>used;
  }
  vertexCount = next;
  for (; changetype<Border>(latest).previous; latest = changetype<Border>(latest).previous)
    renumber(changetype<Border>(latest), numbers);
}

/** Reserves a byte for each vertex, which counts the borders that it lies on. The first added counts for three. */
export function countUses(): usize {
  const uses = reserve(vertexCount);
  memory.fill(uses, 0, vertexCount);
  for (let next = latest; next; next = changetype<Border>(next).previous) {
    const border = changetype<Border>(next);
    const weight: u8 = border.previous ? 1 : 3;
    for (let rank: u32 = 0, vertices = border.vertices, end = border.length; rank < end; rank++)
      set<u8>(uses, get<u32>(vertices, rank), get<u8>(uses, get<u32>(vertices, rank)) + weight);
  }
  return uses;
}
