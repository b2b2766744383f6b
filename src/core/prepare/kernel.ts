// The kernel of kernels/prepare. It works on small tiles of f64, so its memory does not grow with the image.
import { loadKernel } from '../kernels.js';

type Exports = Record<
  'resetArena' | 'reserve' | 'toLab' | 'smoothRows' | 'smoothColumns',
  (...parameters: number[]) => number
>;
type Loaded = { call: Exports } & Record<'input' | 'valid' | 'output' | 'weights', Float64Array>;

/** A tile of the smoothing with its widest margins. */
const TILE_SAMPLES = 2 ** 16;

let loaded: Loaded | undefined;

export function prepareKernel(): Loaded {
  if (loaded) return loaded;
  const call = loadKernel<Exports>('prepare');
  call.resetArena();
  const [input, valid, output, weights] = Array.from({ length: 4 }, () => call.reserve(8 * TILE_SAMPLES)).map(
    (address) => new Float64Array(call.memory.buffer, address, TILE_SAMPLES),
  );
  loaded = { call, input, valid, output, weights };
  return loaded;
}
