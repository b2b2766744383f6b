import { type Box, pixelCount } from '../core/raster/box.js';
import type { GradientRequest, Gradients } from '../core/raster/gradient-stage.js';
import { sampleTypeOf } from '../core/raster/samples.js';
import { copyPixels, type Window } from '../core/raster/window.js';
import { Kernel } from './kernel.js';

/** Copies a box of the pixels into the kernel, widened to its level type, as the pixels that it works on. */
export function loadPixels(kernel: Kernel, pixels: Window, box: Box): void {
  const { bands } = pixels;
  const length = bands * pixelCount(box);
  // The per-pixel range looks one step before the first sample, and sets aside what it finds.
  kernel.reserveLevels(box.depth > 1 ? box.width * box.height : box.width);
  const { address } = kernel.reserveLevels(length);
  const mask = pixels.mask && kernel.reserve(pixelCount(box));
  copyPixels(pixels, { box, bands, data: kernel.levels(address, length), mask: mask && kernel.bytes(mask) });
  kernel.call.loadPixels(
    kernel.putBoxes([box]),
    address,
    sampleTypeOf(pixels.data).startsWith('i'),
    mask?.address ?? 0,
  );
}

/** The gradient stage on the CPU, in the calling thread. */
export function simdGradients({ pixels, connectivity, metric, range }: GradientRequest): Gradients {
  const kernel = new Kernel({ type: sampleTypeOf(pixels.data), bands: pixels.bands, connectivity, metric });
  const count = pixelCount(pixels.box);
  loadPixels(kernel, pixels, pixels.box);
  const gradient = kernel.levels(kernel.call.computeGradient(), kernel.directions * count).slice();
  return range ? { gradient, range: kernel.levels(kernel.call.computePixelRange(), count).slice() } : { gradient };
}
