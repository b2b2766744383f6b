// The hierarchy above a cut, or above the pixels, as SciPy's linkage matrix.
import { edgeMapForest } from '../../core/cut/forest.js';
import { linkageOf } from '../../core/cut/linkage.js';
import { spanningForest } from '../../core/graph/kruskal.js';
import { stepOf } from '../../core/graph/links.js';
import { labelSets, singletons } from '../../core/graph/sets.js';
import { indices, sortEdges } from '../../core/graph/sort.js';
import { contractToZones, gathered, type OpenTile } from '../../core/graph/tiles/contract.js';
import { mapIn } from '../../core/graph/tiles/kernel.js';
import { SEEDS_ONLY } from '../../core/graph/tiles/saliency.js';
import { concatenated } from '../../core/graph/tiles/stitch.js';
import { tilingOf } from '../../core/graph/tiles/tiling.js';
import { ListTopology } from '../../core/graph/topology.js';
import { type Box, grow, pixelCount } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { bytesPerSample, type LevelType } from '../../core/raster/samples.js';
import type { Window } from '../../core/raster/window.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { blocksOf, forEachShare } from '../hierarchy/blocks.js';
import type { BuiltHierarchy } from '../hierarchy/build.js';
import { contractBlocks, type FrameGraph, type Share } from '../hierarchy/contract.js';
import { needOfFrames, paintCost } from '../hierarchy/costs.js';
import { levelsOf } from '../hierarchy/frame-tree.js';
import { forestBytes } from '../hierarchy/memory.js';
import type { Need } from '../need.js';
import { type Edges, viewEdges } from '../values/edges.js';
import { checkFrameSize, type Grid } from '../values/grid.js';
import { type Labelling, onlyFrame, readLabels } from '../values/labelling.js';

/** Edges between regions, among which are all those of the spanning forest. */
interface Contacts {
  places: Uint32Array;
  first: Uint32Array;
  second: Uint32Array;
  levels: Float64Array;
}

/** By contact: its copies, their sorts, and the forest. */
const CONTACT_BYTES = 100;

/** `leaves` is the most regions that a frame can have. Without it, the leaves are the pixels. */
export function linkageNeed({ grid, type }: { grid: Grid; type: LevelType }, leaves?: number, threads = 1): Need {
  checkFrameSize(grid, 'a linkage matrix');
  const pixels = pixelCount(grid);
  const matrices = (leaves ?? pixels) * (8 + 32 * grid.frames);
  if (leaves === undefined) {
    const map = pixels * (5 + DIRECTIONS[grid.connectivity].length * bytesPerSample(type));
    const least = map + forestBytes(grid, grid.connectivity, type) + matrices;
    return { least, most: least, values: 0, arenas: 0 };
  }
  const cost = paintCost(grid, type, threads);
  // The seams add about as many contacts as they have seeds, which `cost` has room for.
  const frame = cost.frame + Math.min(pixels, 4 * leaves) * CONTACT_BYTES + matrices;
  return needOfFrames({ ...cost, frame, worstFrame: frame }, grid.frames, 1);
}

function indexIn(box: Box, x: number, y: number, z: number): number {
  return ((z - box.z) * box.height + y - box.y) * box.width + x - box.x;
}

function addContacts(open: OpenTile, labels: Window, found: Record<keyof Contacts, number[]>): void {
  const { tiling, tile } = open;
  const { box, data } = mapIn('WEIGHTS', tiling, tile, open.type);
  const links = new Uint8Array(pixelCount(box));
  contractToZones(open, SEEDS_ONLY, links);
  const steps = DIRECTIONS[tiling.connectivity].map((direction) => stepOf(labels.box, direction));
  for (let z = tile.z; z < tile.z + tile.depth; z++)
    for (let y = tile.y; y < tile.y + tile.height; y++)
      for (let x = tile.x; x < tile.x + tile.width; x++) {
        const own = indexIn(box, x, y, z);
        const at = indexIn(labels.box, x, y, z);
        for (let d = 0; d < steps.length; d++) {
          if (!(links[own] & (1 << d)) || labels.data[at] === labels.data[at + steps[d]]) continue;
          if (labels.data[at] === 0 || labels.data[at + steps[d]] === 0) continue;
          found.places.push(4 * ((z * tiling.height + y) * tiling.width + x) + d);
          found.first.push(labels.data[at]);
          found.second.push(labels.data[at + steps[d]]);
          found.levels.push(data[d * links.length + own]);
        }
      }
}

export const findContacts = defineTask(
  import.meta.url,
  'findContacts',
  async ({ regions, blocks, ...graph }: FrameGraph & Share & { regions: Labelling }): Promise<Contacts> => {
    const found = { places: [], first: [], second: [], levels: [] };
    for (const block of blocks) {
      const box = grow(block, 1, graph.tiling);
      const labels = { box, bands: 1, data: await readLabels(regions, graph.frame, box) };
      await contractBlocks({ ...graph, blocks: [block] }, (open) => void addContacts(open, labels, found));
    }
    const [places, first, second] = [found.places, found.first, found.second].map((list) => Uint32Array.from(list));
    return { places, first, second, levels: Float64Array.from(found.levels) };
  },
);

export const linkRegions = defineTask(
  import.meta.url,
  'linkRegions',
  ({ lists, count }: { lists: Contacts[]; count: number }): Float64Array => {
    const places = concatenated(lists, (list) => list.places);
    const order = sortEdges(indices(places.length), places);
    const [first, second, levels] = (['first', 'second', 'levels'] as const).map((name) =>
      gathered(
        concatenated(lists, (list) => list[name]),
        order,
      ),
    );
    const forest = spanningForest(new ListTopology(count + 1, first, second), levels);
    return handOver(linkageOf(forest, { labels: indices(count + 1), count }));
  },
);

export const linkValidPixels = defineTask(
  import.meta.url,
  'linkValidPixels',
  async ({ edges, frame }: { edges: Edges; frame: number }): Promise<Float64Array> => {
    const forest = edgeMapForest(await viewEdges(edges, frame));
    return handOver(linkageOf(forest, labelSets(singletons(forest.leaves), forest.graph.mask)));
  },
);

/** SciPy's matrix of one frame, above `regions` or, which takes an edge map, above the valid pixels. */
export async function linkage(
  hierarchy: Edges | BuiltHierarchy,
  regions: Labelling | undefined,
  frame: number,
  context: WorkContext,
): Promise<Float64Array> {
  const { runner } = context;
  if (!regions) return runner.run(linkValidPixels, { edges: hierarchy as Edges, frame });
  const tiling = tilingOf(hierarchy.grid);
  const given = 'frames' in hierarchy ? hierarchy.frames[frame] : { map: hierarchy.levels, frame };
  const graph = { tiling, frame, mask: hierarchy.mask, levels: await levelsOf(given, tiling, context) };
  const job = { ...graph, regions: onlyFrame(regions, frame) };
  const lists: Contacts[] = [];
  await forEachShare(
    blocksOf(tiling),
    context,
    (blocks) => runner.run(findContacts, { ...job, blocks }),
    (contacts) => void lists.push(contacts),
  );
  return runner.run(linkRegions, { lists, count: regions.counts[frame] });
}
