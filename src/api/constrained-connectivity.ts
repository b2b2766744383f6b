import type { Levels } from '../core/raster/samples.js';
import type { Window } from '../core/raster/window.js';
import { solveInMemory } from '../engine/in-memory.js';
import { host } from '../runtime/host.js';
import { createLanes, type InLane } from '../runtime/task.js';
import { problemOf } from './problem.js';
import { checkRaster, wholeNumber } from './raster.js';
import type { ConstrainedConnectivityOptions, EdgeMap, Pixels, UltrametricWatersheds } from './types.js';

const MAX_THREADS = 1024;

/** By thread count. */
const lanes = new Map<number, InLane>();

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
  raster: Pixels,
  options: ConstrainedConnectivityOptions = {},
): Promise<UltrametricWatersheds> {
  const image = checkRaster(raster);
  const problem = problemOf(image, options);
  const threads = wholeNumber('threads', options.threads ?? host.defaultThreads(host.defaultMemory()), 1, MAX_THREADS);
  const { signal, onProgress } = options;
  signal?.throwIfAborted();
  // A call that has no thread yet waits before it takes any memory.
  const inLane = lanes.get(threads) ?? createLanes(threads + 1);
  lanes.set(threads, inLane);
  const { w1, w2 } = await inLane(async () =>
    solveInMemory(image, { problem, runner: await host.runner(threads), signal, onProgress }),
  );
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
