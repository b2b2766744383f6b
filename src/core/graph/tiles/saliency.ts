// Painting a hierarchy tile by tile. Two atoms of a tile may first meet along a path that leaves it, and any such path
// runs from seed to seed. So the tile's own graph is enough, together with the levels at which its seeds meet.
import { type Levels, type LevelType, sampleTypeOf } from '../../raster/samples.js';
import { ancestorsOf, mergeBetween, releaseAncestors } from '../ancestors.js';
import { allocateLike, releaseForest, spanningForest } from '../kruskal.js';
import { indices, sortEdges } from '../sort.js';
import { mergeList, type Reach, type TileGraph } from './contract.js';
import { kernel, typeCode, view } from './kernel.js';
import { releaseTiles, stitch } from './stitch.js';
import type { Tiling } from './tiling.js';

/** A path through the seeds of a tile. The highest level between any two is the one at which they meet. */
export interface Chain {
  ends: Uint16Array;
  levels: Levels;
}

/** This leaves only the edges on which the paths between seeds are highest. */
export const SEEDS_ONLY: Reach = { most: 0, minArea: 1 };

/** From the graphs of all tiles, contracted to their seeds, which it uses up. */
export function chainSeeds(tiling: Tiling, tiles: TileGraph[], take: (tile: number, chain: Chain) => void): void {
  const { graph, levels, vertexOf, release } = stitch(tiling, tiles);
  const counts = tiles.map(({ seeds }) => seeds.length);
  releaseTiles(tiles);
  const forest = spanningForest(graph, levels);
  const ancestors = ancestorsOf(forest);
  for (const [t, count] of counts.entries()) {
    const positions = new Uint32Array(count);
    for (let seed = 0; seed < count; seed++) positions[seed] = ancestors.position[vertexOf[t][seed + 1]];
    const order = sortEdges(indices(count), positions);
    const chain = { ends: new Uint16Array(2 * count), levels: allocateLike(levels, count) };
    // Where the seeds never meet, and at the end, this leaves a loop on atom 0.
    for (let i = 0; i + 1 < count; i++) {
      const merge = mergeBetween(ancestors, positions[order[i]] | 0, positions[order[i + 1]] | 0);
      if (merge === forest.merges) continue;
      chain.ends[2 * i] = order[i] + 1;
      chain.ends[2 * i + 1] = order[i + 1] + 1;
      chain.levels[i] = forest.level[merge];
    }
    take(t, chain);
  }
  release();
  releaseForest(forest);
  releaseAncestors(ancestors);
}

/** Fills the weights of the kernel's tile. `atoms` are those of its pixels and its ring. */
export function paintTile(atoms: Uint16Array, graph: Omit<TileGraph, 'places' | 'ties'>, chain: Chain): void {
  mergeList(graph, [graph, chain]);
  view('LABELS', 'u16', atoms.length).set(atoms);
  kernel().paint(typeCode(sampleTypeOf(graph.levels) as LevelType));
}
