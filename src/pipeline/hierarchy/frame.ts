import { strongSaliency } from '../../core/graph/constraints.js';
import { floodingSaliency } from '../../core/graph/flooding.js';
import { GridTopology } from '../../core/graph/grid.js';
import { allocateLike, spanningForest } from '../../core/graph/kruskal.js';
import { paint, type Saliency, saliencyOf } from '../../core/graph/saliency.js';
import type { Topology } from '../../core/graph/topology.js';
import { type Box, gridBoxes, pixelCount } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import type { Levels } from '../../core/raster/samples.js';
import { writeGrain } from '../../io/write/layout.js';
import type { Encoded } from '../../io/write/target.js';
import { defineTask, forEachLimited, type Runner } from '../../runtime/task.js';
import { handOver, release } from '../../runtime/transfer.js';
import { type Edges, viewEdges } from '../values/edges.js';
import type { Grid } from '../values/grid.js';
import { putWindow, type Sink, type SinkTarget, targetOf } from '../values/sink.js';
import type { HierarchyName } from './names.js';

const SALIENCIES: Record<HierarchyName, (graph: Topology, weights: Levels) => Saliency> = {
  area: (graph, weights) => floodingSaliency(graph, weights, 'area'),
  volume: (graph, weights) => floodingSaliency(graph, weights, 'volume'),
  dynamics: (graph, weights) => floodingSaliency(graph, weights, 'dynamics'),
  'w2-area': (graph, w2) => floodingSaliency(graph, w2, 'zones'),
  strong: (graph, weights) => strongSaliency(spanningForest(graph, weights), weights),
  ultrametric: (graph, weights) => saliencyOf(spanningForest(graph, weights)),
};

interface FrameRequest {
  name: HierarchyName;
  input: Edges;
  frame: number;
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

export const buildFrame = defineTask(
  import.meta.url,
  'buildFrame',
  async ({ name, input, frame, halve }: FrameRequest): Promise<Share[]> => {
    const { shape, connectivity, data, mask } = await viewEdges(input, frame);
    const saliency = SALIENCIES[name](new GridTopology(shape, connectivity, mask), data);

    const { width, height } = shape;
    const rows = [...gridBoxes(shape, { ...writeGrain(shape), width })];
    const shares: Share[] = [{ rows, saliency, mask: mask?.slice() }];
    if (halve && rows.length > 1) {
      const later = rows.splice(Math.ceil(rows.length / 2));
      const firstPixel = (later[0].z * height + later[0].y) * width;
      shares.push({ rows: later, saliency: copyFrom(saliency, firstPixel), mask: mask?.slice() });
    }
    return shares.map(handOverShare);
  },
);

/** A row of tiles at a time, so that the whole map is never in memory. */
export const paintShare = defineTask(
  import.meta.url,
  'paintShare',
  ({ share, grid, target, frame }: { share: Share; grid: Grid; target: SinkTarget; frame: number }): Encoded => {
    const { rows, saliency, mask } = share;
    const bands = DIRECTIONS[grid.connectivity].length;
    const graph = new GridTopology(grid, grid.connectivity, mask);
    const strip = allocateLike(saliency.values, bands * pixelCount(rows[0]));
    const encoded = rows.flatMap((box) =>
      putWindow(target, frame, { box, bands, data: paint(graph.edgesOf(box), saliency, strip.fill(0)) }),
    );
    release(strip, ...arraysOf(share));
    return encoded;
  },
);

/** Computes one frame of one hierarchy, and puts it in the sink. */
export async function paintFrame(request: FrameRequest, sink: Sink, runner: Runner): Promise<void> {
  const common = { target: targetOf(sink), frame: request.frame, grid: request.input.grid };
  const shares = await runner.run(buildFrame, request);
  const parts: Encoded[] = [];
  await forEachLimited(shares.entries(), shares.length, async ([i, share]) => {
    parts[i] = await runner.run(paintShare, { ...common, share: handOverShare(share) });
  });
  await sink.writer?.add(parts.flat());
}
