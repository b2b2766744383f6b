// The options of `constrainedConnectivity`, checked, as the engine takes them.
import { pixelCount } from '../core/raster/box.js';
import { DIRECTIONS, defaultConnectivity } from '../core/raster/grid.js';
import { MAX_ARRAY_LENGTH, sampleTypeOf } from '../core/raster/samples.js';
import type { Window } from '../core/raster/window.js';
import type { Problem } from '../engine/patches.js';
import { describeValue } from './options.js';
import { wholeNumber } from './raster.js';
import type { ConstrainedConnectivityOptions } from './types.js';

const OPTIONS = ['connectivity', 'metric', 'threads', 'tile', 'signal', 'onProgress'];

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
