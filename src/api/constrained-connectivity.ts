import { pixelCount } from '../core/raster/box.js';
import { DIRECTIONS, defaultConnectivity } from '../core/raster/grid.js';
import { type Levels, MAX_ARRAY_LENGTH, sampleTypeOf } from '../core/raster/samples.js';
import type { Window } from '../core/raster/window.js';
import { solveInMemory } from '../engine/in-memory.js';
import type { Problem } from '../engine/patches.js';
import { host } from '../runtime/host.js';
import { createLanes, type InLane } from '../runtime/task.js';
import { describeValue } from './options.js';
import { checkRaster, wholeNumber } from './raster.js';
import type { ConstrainedConnectivityOptions, EdgeMap, Pixels, UltrametricWatersheds } from './types.js';

const OPTIONS = ['connectivity', 'metric', 'threads', 'tile', 'signal', 'onProgress'];
const MAX_THREADS = 1024;

/** By thread count. */
const lanes = new Map<number, InLane>();

function oneOf<Value extends string | number>(name: string, value: Value, allowed: Value[]): Value {
  if (allowed.includes(value)) return value;
  throw new RangeError(`${name} must be one of ${allowed.join(', ')}, but is ${describeValue(value)}`);
}

export function problemOf(image: Window, options: ConstrainedConnectivityOptions): Problem {
  for (const name of Object.keys(options)) oneOf('an option', name, OPTIONS);
  const connectivity = oneOf('connectivity', options.connectivity ?? defaultConnectivity(image.box), [4, 8, 6]);
  const edges = DIRECTIONS[connectivity].length * pixelCount(image.box);
  if (edges > MAX_ARRAY_LENGTH)
    throw new RangeError(
      `an edge map of ${edges} values is longer than an array can be; hierarchy() streams such images`,
    );
  return {
    image: image.box,
    type: sampleTypeOf(image.data),
    bands: image.bands,
    connectivity,
    metric: oneOf('metric', options.metric ?? 'linf', ['linf', 'l1', 'l2']),
    tile: options.tile === undefined ? undefined : wholeNumber('tile', options.tile, 8, Number.POSITIVE_INFINITY),
  };
}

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
