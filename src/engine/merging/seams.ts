// Where two blocks meet. Both windows cover the seam, and nearly always have the same atoms there. Where they do not,
// an atom of one continues only in the atom of the other that it shares most with, so a mistake cannot spread.
import { BORDER_WORDS } from './block.js';

/** Each pair has a piece of the near block, and then one of the far block. */
export interface Seam {
  /** The pairs that are parts of one atom. */
  joins: Uint32Array;
  /** All pairs that touch, as borders. */
  borders: Uint32Array;
}

/** More than a window has pieces or atoms. */
const PAIR = 2 ** 26;

/** Neighbouring edges with the same pieces on both sides, on which the windows say the same. */
interface Stretch {
  pieces: number;
  /** The atom in each window, if both have the two pixels in one atom, and otherwise 0. */
  atoms: number;
  edges: number;
  contrast: number;
}

function stretchesOf(near: Uint32Array, far: Uint32Array): Stretch[] {
  const stretches: Stretch[] = [];
  let last: Stretch | undefined;
  for (let at = 0; at < near.length; at += 3) {
    if (near[at] === 0 || far[at] === 0) continue;
    const pieces = near[at] * PAIR + far[at];
    const atoms = near[at + 1] && far[at + 1] && near[at + 1] * PAIR + far[at + 1];
    if (last?.pieces !== pieces || last.atoms !== atoms) {
      last = { pieces, atoms, edges: 0, contrast: 0 };
      stretches.push(last);
    }
    last.edges++;
    last.contrast += near[at + 2];
  }
  return stretches;
}

/** The pairs of atoms that share more edges than either does with any other. Of equal pairs, the first one met wins. */
function matchAtoms(stretches: Stretch[]): Set<number> {
  const shared = new Map<number, number>();
  for (const { atoms, edges } of stretches) if (atoms) shared.set(atoms, (shared.get(atoms) ?? 0) + edges);
  const sidesOf = (atoms: number): number[] => [Math.floor(atoms / PAIR), -(atoms % PAIR)];
  const best = new Map<number, { atoms: number; edges: number }>();
  for (const [atoms, edges] of shared)
    for (const side of sidesOf(atoms)) if (edges > (best.get(side)?.edges ?? 0)) best.set(side, { atoms, edges });
  return new Set([...shared.keys()].filter((atoms) => sidesOf(atoms).every((side) => best.get(side)?.atoms === atoms)));
}

/** Takes the faces that two blocks turn to each other. Each edge between them has a length of `weight`. */
export function joinFaces(near: Uint32Array, far: Uint32Array, weight: number): Seam {
  const stretches = stretchesOf(near, far);
  const matched = matchAtoms(stretches);
  const joins = new Set<number>();
  const totals = new Map<number, Stretch>();
  for (const stretch of stretches) {
    if (matched.has(stretch.atoms)) joins.add(stretch.pieces);
    const total = totals.get(stretch.pieces);
    if (!total) totals.set(stretch.pieces, stretch);
    else {
      total.edges += stretch.edges;
      total.contrast += stretch.contrast;
    }
  }
  const borders = new Uint32Array(BORDER_WORDS * totals.size);
  const view = new DataView(borders.buffer);
  let at = 0;
  for (const { pieces, edges, contrast } of totals.values()) {
    borders[at] = pieces / PAIR;
    borders[at + 1] = pieces % PAIR;
    borders[at + 2] = weight * edges;
    view.setFloat64(4 * (at + 3), weight * contrast, true);
    at += BORDER_WORDS;
  }
  return { joins: Uint32Array.from([...joins].flatMap((pieces) => [pieces / PAIR, pieces % PAIR])), borders };
}
