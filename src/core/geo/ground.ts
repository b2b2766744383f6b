import type { Georeference } from '../raster/placement.js';
import { type GeoKeys, isGeographic, KEY, numberOf, PIXEL_IS_POINT, readGeoKeys } from './geokeys.js';

export type Point = [x: number, y: number];

/** How an image lies on the map. */
export interface Ground {
  keys: GeoKeys;
  /** From the image, whose top-left corner is (0, 0) and whose pixels have side 1, to the map. */
  place(x: number, y: number): Point;
  /** Whether straight lines bend on the way. */
  curved: boolean;
}

/** The placement that GDAL takes from these tags; nothing where they hold neither a transform nor control points. */
export function groundOf(georeference: Georeference | undefined): Ground | undefined {
  if (!georeference) return undefined;
  const { pixelScale: scale, tiepoints = [], transformation: matrix } = georeference;
  const keys = readGeoKeys(georeference);
  // Under PixelIsPoint the tags speak of the centres of pixels.
  const half = numberOf(keys, KEY.rasterType) === PIXEL_IS_POINT ? 0.5 : 0;
  const affine = ([a, b, c]: number[], [d, e, f]: number[]): Ground => ({
    keys,
    curved: false,
    place: (x, y) => [c + a * (x - half) + b * (y - half), f + d * (x - half) + e * (y - half)],
  });
  if (scale?.[0] && scale[1] && tiepoints.length >= 6) {
    const [column, row, , x, y] = tiepoints;
    const height = Math.abs(scale[1]);
    return affine([scale[0], 0, x - column * scale[0]], [0, -height, y + row * height]);
  }
  if (matrix?.length === 16) return affine([matrix[0], matrix[1], matrix[3]], [matrix[4], matrix[5], matrix[7]]);

  const points = Array.from({ length: Math.floor(tiepoints.length / 6) }, (_, index) => {
    const [column, row, , x, y] = tiepoints.slice(index * 6, index * 6 + 6);
    return { from: [column + half, row + half] as Point, to: [x, y] as Point };
  });
  if (isGeographic(keys)) unwrapLongitudes(points.map(({ to }) => to));
  const quadratic = points.length >= 6 ? fitPolynomial(points, 6) : undefined;
  const place = quadratic ?? fitPolynomial(points, 3);
  return place && { keys, place, curved: place === quadratic };
}

/** Control points on both sides of the antimeridian are neighbours, not a world apart. */
function unwrapLongitudes(points: Point[]): void {
  if (!points.every(([longitude]) => Math.abs(longitude) > 90) || !points.some(([longitude]) => longitude > 0)) return;
  for (const point of points) if (point[0] < 0) point[0] += 360;
}

/** Least squares over the first `size` of 1, x, y, x², xy, y². Nothing if the points do not determine them. */
function fitPolynomial(points: { from: Point; to: Point }[], size: number): Ground['place'] | undefined {
  if (points.length < size) return undefined;
  // Centred and scaled, or the normal equations would lose most of their digits.
  const [x0, y0] = [0, 1].map((axis) => points.reduce((sum, { from }) => sum + from[axis], 0) / points.length);
  const reach = points.reduce((most, { from }) => Math.max(most, Math.hypot(from[0] - x0, from[1] - y0)), 1);
  const terms = (x: number, y: number): number[] => {
    const [u, v] = [(x - x0) / reach, (y - y0) / reach];
    return [1, u, v, u * u, u * v, v * v];
  };
  const rows = Array.from({ length: size }, () => new Float64Array(size + 2));
  for (const { from, to } of points) {
    const row = [...terms(...from).slice(0, size), ...to];
    for (let i = 0; i < size; i++) for (let j = 0; j < size + 2; j++) rows[i][j] += row[i] * row[j];
  }
  // Gauss-Jordan; the matrix is positive definite, so it needs no pivoting.
  for (let i = 0; i < size; i++) {
    if (!(rows[i][i] > 1e-12)) return undefined;
    const pivot = rows[i].map((value) => value / rows[i][i]);
    for (let k = 0; k < size; k++) rows[k] = k === i ? pivot : rows[k].map((value, j) => value - rows[k][i] * pivot[j]);
  }
  return (x, y) => {
    const at = terms(x, y);
    const point: Point = [0, 0];
    for (let i = 0; i < size; i++) {
      point[0] += at[i] * rows[i][size];
      point[1] += at[i] * rows[i][size + 1];
    }
    return point;
  };
}

/** The area of the pixel around (x, y) in square map units: negative if the map mirrors the image's axes. */
export function signedPixelArea({ place }: Ground, x: number, y: number, step = 0.5): number {
  const [left, right, top, bottom] = [place(x - step, y), place(x + step, y), place(x, y - step), place(x, y + step)];
  const cross = (right[0] - left[0]) * (bottom[1] - top[1]) - (right[1] - left[1]) * (bottom[0] - top[0]);
  return cross / (4 * step * step);
}
