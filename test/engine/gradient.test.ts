import fc from 'fast-check';
import { expect, it } from 'vitest';
import { wholeBox } from '../../src/core/raster/box.js';
import { simdGradients } from '../../src/engine/gradient.js';
import { gradientsByDefinition } from '../support/definitions.js';
import { anyImage } from '../support/rasters.js';

it('gives the gradients and per-pixel ranges of the definitions', () => {
  fc.assert(
    fc.property(anyImage(24, 8), ({ raster, options }) => {
      const { gradient, range } = simdGradients({
        pixels: { ...raster, box: wholeBox(raster) },
        ...options,
        range: true,
      });
      expect({ gradient: [...gradient], range: [...range] }).toEqual(gradientsByDefinition(raster, options));
    }),
    { seed: 1, numRuns: 300, endOnFailure: true },
  );
});
