import { strongSaliency } from '../../core/graph/constraints.js';
import { floodingSaliency } from '../../core/graph/flooding.js';
import { GridTopology } from '../../core/graph/grid.js';
import { allocateLike, spanningForest } from '../../core/graph/kruskal.js';
import { paint, type Saliency, saliencyOf } from '../../core/graph/saliency.js';
import type { Topology } from '../../core/graph/topology.js';
import { type Box, gridBoxes } from '../../core/raster/box.js';
import type { Connectivity } from '../../core/raster/grid.js';
import type { Levels } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import type { Result } from '../../io/result/open.js';
import { encodeWindow } from '../../io/write/encode.js';
import type { Encoded, WriteTarget } from '../../io/write/target.js';
import type { RasterWriter } from '../../io/write/writer.js';
import { defineTask, forEachLimited, type Runner } from '../../runtime/task.js';
import { handOver, release } from '../../runtime/transfer.js';
import { type HierarchyName, inputOf } from './names.js';
import { readFrame, readGrid } from './stored.js';
import { readWeights } from './weights.js';

const SALIENCIES: Record<HierarchyName, (graph: Topology, weights: Levels) => Saliency> = {
  area: (graph, weights) => floodingSaliency(graph, weights, 'area'),
  volume: (graph, weights) => floodingSaliency(graph, weights, 'volume'),
  dynamics: (graph, weights) => floodingSaliency(graph, weights, 'dynamics'),
  'w2-area': (graph, w2) => floodingSaliency(graph, w2, 'zones'),
  strong: (graph, weights) => strongSaliency(spanningForest(graph, weights), weights),
  ultrametric: (graph, weights) => saliencyOf(spanningForest(graph, weights)),
};

interface MapRequest {
  result: Result;
  name: HierarchyName;
  frame: number;
  weights?: Source;
  /** Whether a second thread is free to paint and encode half of the map. */
  halve: boolean;
}

/** Rows of tiles, and all that a thread needs to paint them. */
interface Share {
  rows: Box[];
  saliency: Saliency;
  mask?: Uint8Array;
}

function arraysOf({ mask, saliency: { ancestors, values } }: Share): ArrayBufferView[] {
  return [mask, values, ...Object.values(ancestors)].filter(ArrayBuffer.isView);
}

function handOverShare(share: Share): Share {
  for (const array of arraysOf(share)) handOver(array);
  return share;
}

/** A copy for rows from `firstPixel` on. The positions before that are never touched, and so cost nothing. */
function copyFrom({ ancestors, values }: Saliency, firstPixel: number): Saliency {
  const { gap, peaks, table, blocks } = ancestors;
  const position = new Int32Array(ancestors.position.length);
  position.set(ancestors.position.subarray(firstPixel), firstPixel);
  return {
    ancestors: { position, gap: gap.slice(), peaks: peaks.slice(), table: table.slice(), blocks },
    values: values.slice(),
  };
}

export const buildHierarchy = defineTask(
  import.meta.url,
  'buildHierarchy',
  async ({ result, name, frame, weights, halve, target }: MapRequest & { target: WriteTarget }): Promise<Share[]> => {
    const graph = await readGrid(result, frame);
    const input = inputOf(name, result.meta.options);
    const data = await (input === 'weights'
      ? readWeights(weights as Source, frame, graph)
      : readFrame(result, input, frame));
    const saliency = SALIENCIES[name](graph, data);
    release(data);

    const { width, height, tile } = target;
    const rows = [...gridBoxes(target, { ...tile, width })];
    const shares: Share[] = [{ rows, saliency, mask: graph.mask }];
    if (halve && rows.length > 1) {
      const later = rows.splice(Math.ceil(rows.length / 2));
      const firstPixel = (later[0].z * height + later[0].y) * width;
      shares.push({ rows: later, saliency: copyFrom(saliency, firstPixel), mask: graph.mask?.slice() });
    }
    return shares.map(handOverShare);
  },
);

/** A row of tiles at a time, so that the whole map is never in memory. */
export const encodeShare = defineTask(
  import.meta.url,
  'encodeShare',
  ({
    share,
    connectivity,
    target,
    frame,
  }: {
    share: Share;
    connectivity: Connectivity;
    target: WriteTarget;
    frame: number;
  }): Encoded => {
    const { rows, saliency, mask } = share;
    const { width, bands, tile } = target;
    const graph = new GridTopology(target, connectivity, mask);
    const strip = allocateLike(saliency.values, bands * width * tile.height);
    const encoded = rows.flatMap((box) =>
      encodeWindow(target, frame, { box, bands, data: paint(graph.edgesOf(box), saliency, strip.fill(0)) }),
    );
    release(strip, ...arraysOf(share));
    return encoded;
  },
);

/** Computes one frame of one hierarchy, and gives it to the writer. */
export async function writeHierarchy(request: MapRequest, writer: RasterWriter, runner: Runner): Promise<void> {
  const common = {
    target: writer.target,
    frame: request.frame,
    connectivity: request.result.meta.options.connectivity,
  };
  const shares = await runner.run(buildHierarchy, { ...request, target: writer.target });
  const parts: Encoded[] = [];
  await forEachLimited(shares.entries(), shares.length, async ([i, share]) => {
    parts[i] = await runner.run(encodeShare, { ...common, share: handOverShare(share) });
  });
  await writer.add(parts.flat());
}
