// The slow trend of a field, as the nearest polynomial of low degree along each axis.
import type { Shape } from '../raster/box.js';
import { sidesOf } from './fields.js';

/** Orthonormal polynomials over `length` places, by Gram and Schmidt. */
function polynomials(length: number, highest: number): Float64Array[] {
  const basis: Float64Array[] = [];
  for (let degree = 0; degree <= highest; degree++) {
    let next = new Float64Array(length).map((_, i) => ((2 * i + 1) / length - 1) ** degree);
    const dot = (other: Float64Array): number => next.reduce((sum, value, i) => sum + value * other[i], 0);
    for (const earlier of basis) {
      const share = dot(earlier);
      next = next.map((value, i) => value - share * earlier[i]);
    }
    const norm = Math.sqrt(dot(next));
    basis.push(next.map((value) => value / norm));
  }
  return basis;
}

/** Replaces each line of `values` whose places lie `stride` apart by its projection on the basis. */
function project(values: Float32Array, basis: Float64Array[], stride: number): void {
  const { length } = basis[0];
  const line = new Float64Array(length);
  for (let slab = 0; slab < values.length; slab += stride * length)
    for (let first = slab; first < slab + stride; first++) {
      line.fill(0);
      for (const polynomial of basis) {
        let share = 0;
        for (let i = 0; i < length; i++) share += polynomial[i] * values[first + i * stride];
        for (let i = 0; i < length; i++) line[i] += share * polynomial[i];
      }
      for (let i = 0; i < length; i++) values[first + i * stride] = line[i];
    }
}

export function trendOf(values: Float32Array, shape: Shape, degree: number): Float32Array {
  const trend = values.slice();
  const strides = [1, shape.width, shape.width * shape.height];
  for (const [axis, length] of sidesOf(shape).entries())
    if (length > degree + 1) project(trend, polynomials(length, degree), strides[axis]);
  return trend;
}
