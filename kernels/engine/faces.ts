// About half of the pixels that two tiles share need not be vertices of the border graph.
//
//      first tile   face   second tile      A pixel's exit is the lighter of its two edges out of the face. Before
//          ·───7─────p─────6───·            those edges count, p is joined to q by an edge that both tiles have, so q
//                    4                      can stand for p in both. They treat p like a pixel inside them. To keep two
//          ·───3─────q─────9───·            pixels from standing for each other, q must have the lower exit.
import { arenaMark, at, get, releaseTo, reserveArray, set } from '../memory';
import { frame, gatherBands, measureDistances, valid } from './gradient';
import { BOX_BYTES, Box, directions, dx, dy, dz, flagEdges, gather, meet, pixelCount, setBox, stepIn } from './grid';
import { fillLanes, getLanes, LANES, minLanes, setLanes } from './lanes';
import { Level } from './level';
import { distanceLanes } from './norm';
import { Border, farFace, farFaceVertices } from './vertices';

const SHIFTED = memory.data(<i32>BOX_BYTES, 4);
const COMMON = memory.data(<i32>BOX_BYTES, 4);

/** The layer of pixels so many steps from a face. */
function shifted(face: Box, direction: u32, steps: i32): Box {
  const box = changetype<Box>(SHIFTED);
  const x = face.x + steps * dx(direction);
  const y = face.y + steps * dy(direction);
  setBox(box, x, y, face.z + steps * dz(direction), face.width, face.height, face.depth);
  return box;
}

function measureExits(face: Box, direction: u32, values: usize): usize {
  const count = pixelCount(face);
  const bandBytes = <usize>count * sizeof<Level>();
  const before = gatherBands(shifted(face, direction, -1));
  const after = gatherBands(shifted(face, direction, 1));
  const exits = reserveArray<Level>(count);
  for (let p: u32 = 0; p < count; p += LANES) {
    const back = distanceLanes(at<Level>(values, p), at<Level>(before, p), bandBytes);
    setLanes(exits, p, minLanes(back, distanceLanes(at<Level>(values, p), at<Level>(after, p), bandBytes)));
  }
  return exits;
}

/** Of the two ends of each edge in one direction, flags the one with the higher exit if the edge is no heavier. */
function flagHigherEnds(flags: usize, exits: usize, weights: usize, exists: usize, count: u32, step: u32): void {
  for (let p: u32 = 0; p < count - step; p += LANES) {
    const exit = getLanes(exits, p);
    const higher = v128.and(v128.gt<Level>(exit, getLanes(exits, p + step)), getLanes(exists, p));
    setLanes(flags, p, v128.or(getLanes(flags, p), v128.and(higher, v128.le<Level>(getLanes(weights, p), exit))));
  }
  for (let p: u32 = 0; p < count - step; p += LANES) {
    const exit = getLanes(exits, p + step);
    const higher = v128.and(v128.ge<Level>(exit, getLanes(exits, p)), getLanes(exists, p));
    setLanes(
      flags,
      p + step,
      v128.or(getLanes(flags, p + step), v128.and(higher, v128.le<Level>(getLanes(weights, p), exit))),
    );
  }
}

/** Returns a flag, as wide as a Level, for each pixel of a face that a neighbour in it can stand for. */
function flagRepresented(face: Box, direction: u32): usize {
  const count = pixelCount(face);
  const values = gatherBands(face);
  const exits = measureExits(face, direction, values);
  const flags = reserveArray<Level>(count);
  const weights = reserveArray<Level>(count);
  const exists = reserveArray<Level>(count);
  const unmasked = valid ? reserveArray<Level>(count) : 0;
  if (valid) gather(unmasked, face, valid, frame);
  fillLanes(flags, count, i32x4.splat(0));
  for (let along: u32 = 0; along < directions; along++) {
    const step = stepIn(face, along);
    if (step === 0) continue;
    measureDistances(weights, values, step, count);
    flagEdges(exists, unmasked, face, along);
    flagHigherEnds(flags, exits, weights, exists, count, step);
  }
  return flags;
}

/**
 * `uses` counts, in a byte for each vertex, the borders that it lies on. This sets it to 0 for the needless vertices
 * between a tile and those after it. A pixel that more than two tiles share always stays.
 */
export function dropNeedless(tile: Border, uses: usize): void {
  // Diagonal edges would leave a face in more ways.
  if (directions > 3) return;
  for (let direction: u32 = 0; direction < directions; direction++) {
    const face = farFace(tile, direction);
    // The block has no pixels beyond its own border.
    if (!meet(shifted(face, direction, 1), frame, changetype<Box>(COMMON))) continue;
    const mark = arenaMark();
    const flags = flagRepresented(face, direction);
    const vertices = farFaceVertices(tile, direction);
    for (let rank: u32 = 0, count = pixelCount(face); rank < count; rank++) {
      const vertex = get<u32>(vertices, rank);
      const used: u32 = get<u8>(uses, vertex);
      set<u8>(uses, vertex, <u8>select<u32>(0, used, <u32>(used === 2) & get<u8>(flags, rank * sizeof<Level>())));
    }
    releaseTo(mark);
  }
}
