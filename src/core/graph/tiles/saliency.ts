// A hierarchy over the atoms of all tiles, divided so that each tile can be painted from its own part alone.
import { bytesPerSample, type Levels, type LevelType, sampleTypeOf } from '../../raster/samples.js';
import { mergeBetween } from '../ancestors.js';
import { allocateLike } from '../kruskal.js';
import type { Saliency } from '../saliency.js';
import { indices, sortEdges } from '../sort.js';
import { kernel, view } from './kernel.js';
import type { AtomTable } from './stitch.js';

/** Of one tile, or of all tiles one after another, as in an `AtomTable`. */
export interface TileSaliency {
  /** By atom, its place from 1 among the tile's leaves, in the order in which a drawing of the tree shows them. */
  ranks: Uint16Array;
  /** By rank, the level at which it meets the next. */
  gaps: Levels;
}

function rankAtoms({ ancestors, values }: Saliency, leafOf: Int32Array, { ranks, gaps }: TileSaliency): void {
  const positions = new Uint32Array(leafOf.length);
  for (let atom = 1; atom < leafOf.length; atom++) positions[atom] = ancestors.position[leafOf[atom]];
  const order = sortEdges(indices(leafOf.length).subarray(1), positions);
  for (let i = 0, rank = 1; i < order.length; i++) {
    ranks[order[i]] = rank;
    const here = positions[order[i]] | 0;
    const next = i + 1 < order.length ? positions[order[i + 1]] | 0 : here;
    if (next === here) continue;
    const merge = next === here + 1 ? ancestors.gap[here] : mergeBetween(ancestors, here, next);
    // No edge joins parts that never meet, so the gap between them is never asked for.
    gaps[rank++] = merge < values.length ? values[merge] : 0;
  }
}

export function divideSaliency(saliency: Saliency, { starts, entries }: AtomTable): TileSaliency {
  const [ranks, gaps] = [new Uint16Array(entries.length), allocateLike(saliency.values, entries.length)];
  for (let t = 0; t + 1 < starts.length; t++) {
    const part = { ranks: ranks.subarray(starts[t]), gaps: gaps.subarray(starts[t]) };
    rankAtoms(saliency, entries.subarray(starts[t], starts[t + 1]), part);
  }
  return { ranks, gaps };
}

/** Fills the weights of the kernel's tile. `atoms` are those of its pixels and its ring. */
export function paintTile(atoms: Uint16Array, { ranks, gaps }: TileSaliency): void {
  const type = sampleTypeOf(gaps) as LevelType;
  view('LABELS', 'u16', atoms.length).set(atoms);
  view('RANKS', 'u16', ranks.length).set(ranks);
  view('GAPS', 'f64', gaps.length).set(gaps);
  kernel().paint(gaps.length, bytesPerSample(type), type[0] === 'f');
}
