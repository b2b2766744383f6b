import type { Levels } from '../core/raster/samples.js';
import type { Window } from '../core/raster/window.js';
import { solveInMemory } from '../engine/in-memory.js';
import { createPool, type Pool } from '../runtime/pool.js';
import { createLanes, type InLane } from '../runtime/task.js';
import type { ConstrainedConnectivityOptions, EdgeMap, Raster, UltrametricWatersheds } from './types.js';
import { checkOptions, checkRaster } from './validate.js';

/** By thread count. Their workers stay warm between calls, end when left idle, and never keep a script from exiting. */
const pools = new Map<number, { runner: Pool; inLane: InLane }>();

/**
 * Computes Najman's ultrametric watersheds of an image: W¹ for α-connectivity and W² for Soille's constrained
 * connectivity. The components of the edges with W¹ ≤ α and W² ≤ ω are the (α, ω) partition, for any α and ω.
 *
 * The time is quasi-linear in the pixels. The raster must not change until the promise settles.
 *
 * @example
 * const { w1, w2 } = await constrainedConnectivity({ data: Uint8Array.of(0, 1, 2, 4, 20), width: 5, height: 1 });
 * w1.data.subarray(0, 4); // 1 1 2 16
 * w2.data.subarray(0, 4); // 2 2 4 20
 */
export async function constrainedConnectivity(
  raster: Raster,
  options: ConstrainedConnectivityOptions = {},
): Promise<UltrametricWatersheds> {
  const image = checkRaster(raster);
  const { problem, threads } = checkOptions(image, options);
  const { signal, onProgress } = options;
  signal?.throwIfAborted();
  // A call that has no thread yet waits before it takes any memory.
  const { runner, inLane } = pools.get(threads) ?? { runner: createPool(threads), inLane: createLanes(threads + 1) };
  pools.set(threads, { runner, inLane });
  const { w1, w2 } = await inLane(() => solveInMemory(image, { problem, runner, signal, onProgress }));
  signal?.throwIfAborted();
  const edgeMap = ({ data, box: { width, height, depth }, bands }: Window<Levels>): EdgeMap => ({
    data,
    width,
    height,
    depth,
    connectivity: problem.connectivity,
    directions: bands,
  });
  return { w1: edgeMap(w1), w2: edgeMap(w2) };
}
