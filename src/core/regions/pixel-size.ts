import { areaElement, ellipsoidOf, isGeographic, metresPerUnit, radiansPerUnit, WGS_84 } from '../geo/geokeys.js';
import { groundOf, signedPixelArea } from '../geo/ground.js';
import type { Shape } from '../raster/box.js';
import type { Placement } from '../raster/placement.js';

/** The area of a pixel, or the volume of a voxel. */
interface PixelSize {
  /** Such as `m²`. */
  unit: string;
  /** A function of the position where pixels differ: in degrees, or under control points. */
  size: number | ((x: number, y: number) => number);
}

/** Nothing for an image that has neither a spacing nor a place on a map. */
export function pixelSizeOf(image: Shape, { georeference, spacing }: Placement): PixelSize | undefined {
  if (image.depth > 1)
    return spacing?.z ? { unit: `${spacing.unit}³`, size: spacing.x * spacing.y * spacing.z } : undefined;
  const ground = groundOf(georeference);
  if (!ground) return spacing && { unit: `${spacing.unit}²`, size: spacing.x * spacing.y };

  // Differences of a quadratic are exact over any step, and a long one loses fewer digits.
  const onMap = (x: number, y: number): number => Math.abs(signedPixelArea(ground, x, y, 4096));
  const everywhere = onMap(0, 0);
  if (!isGeographic(ground.keys)) {
    const metres = metresPerUnit(ground.keys);
    const scale = (metres ?? 1) ** 2;
    return {
      unit: metres ? 'm²' : 'map unit²',
      size: ground.curved ? (x, y) => onMap(x, y) * scale : everywhere * scale,
    };
  }

  const radians = radiansPerUnit(ground.keys);
  const ellipsoid = ellipsoidOf(ground.keys) ?? WGS_84;
  let [lastLatitude, element] = [Number.NaN, 0];
  const size = (x: number, y: number): number => {
    const latitude = ground.place(x, y)[1] * radians;
    if (latitude !== lastLatitude) [lastLatitude, element] = [latitude, areaElement(ellipsoid, latitude)];
    return (ground.curved ? onMap(x, y) : everywhere) * radians ** 2 * element;
  };
  return { unit: 'm²', size };
}
