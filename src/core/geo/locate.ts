// From map coordinates to pixels, and whether two images lie in one place.
import type { Shape } from '../raster/box.js';
import type { Georeference, Placement } from '../raster/placement.js';
import { crsOf } from './crs.js';
import { type GeoKeys, geoKeyTags, isGeographic, radiansPerUnit } from './geokeys.js';
import { keysOfCrs } from './georeference.js';
import { type Globe, globeOf } from './globe.js';
import { type Ground, groundOf, type Point } from './ground.js';

interface PixelLocator {
  /** The column and the row, with the image's corner at (0, 0); NaN for a point that has no place on its map. */
  toPixel(x: number, y: number): Point;
  warning?: string;
}

const NEWTON_STEPS = 12;
/** In pixels. Half a pixel is the usual slip between centres and corners, so this is less. */
const SAME_PLACE = 0.25;

/** Newton's method. An affine placement needs one step, and the others polish it. */
function pixelAt({ place, curved }: Ground, [x, y]: Point): Point {
  const reach = curved ? 1 : 4096;
  let [column, row] = [0, 0];
  for (let step = 0; step < (curved ? NEWTON_STEPS : 2); step++) {
    const here = place(column, row);
    const slope = (to: Point): number[] => to.map((value, axis) => (value - here[axis]) / reach);
    const [[a, d], [b, e]] = [slope(place(column + reach, row)), slope(place(column, row + reach))];
    const [dx, dy] = [x - here[0], y - here[1]];
    column += (e * dx - b * dy) / (a * e - b * d);
    row += (a * dy - d * dx) / (a * e - b * d);
  }
  return [column, row];
}

/** The system's code or its text; empty if the keys name none. */
async function nameOf(keys: GeoKeys): Promise<string> {
  const tags = geoKeyTags(keys);
  const { code, wkt, warning } = await crsOf(tags);
  return code ? `EPSG:${code}` : (wkt ?? (warning ? JSON.stringify(tags) : ''));
}

/** Why points may not land where other programs put them. */
function doubtBetween(from: Globe, to: Globe): string | undefined {
  if (from.disputed || to.disputed)
    return 'the equidistant cylindrical map is computed on the ellipsoid, as EPSG defines it, but GDAL and PROJ used a sphere until 2026, which is up to 25 km apart';
  if (!(from.wgs84 && to.wgs84))
    return 'the points and the image may be on different datums, and no shift between those is applied';
  return undefined;
}

async function locatorFrom(keys: GeoKeys, ground: Ground): Promise<PixelLocator | undefined> {
  // An image may count longitudes from 0 to 360, or run across the antimeridian.
  const turn = isGeographic(ground.keys) ? (2 * Math.PI) / radiansPerUnit(ground.keys) : 0;
  const west = ground.place(0, 0)[0];
  const located = ([x, y]: Point): Point => {
    const [column, row] = pixelAt(ground, [x, y]);
    return turn && column < -1 && x < west ? pixelAt(ground, [x + turn, y]) : [column, row];
  };
  const [theirs, own] = [await nameOf(keys), await nameOf(ground.keys)];
  if (!theirs || theirs === own) return { toPixel: (x, y) => located([x, y]) };
  const [from, to] = [await globeOf(keys), await globeOf(ground.keys)];
  if (!from?.placed || !to?.placed) return undefined;
  const doubt = doubtBetween(from, to);
  return {
    toPixel: (x, y) => located(to.toMap(from.fromMap([x, y]))),
    ...(doubt && { warning: `${doubt}; ogr2ogr -t_srs puts the points in the image’s own system` }),
  };
}

/**
 * Finds the pixels of points in the system `crs`, which is by default the image's own. Longitudes come first. Nothing
 * if the image has no place, or the two systems cannot be related here.
 */
export async function pixelLocator(
  georeference: Georeference | undefined,
  crs?: number | string,
): Promise<PixelLocator | undefined> {
  const ground = groundOf(georeference);
  const keys = crs === undefined ? new Map() : await keysOfCrs(crs);
  return ground && keys && locatorFrom(keys, ground);
}

async function placeInWords({ width, height }: Shape, ground: Ground): Promise<string> {
  const corner = (x: number, y: number): string =>
    ground
      .place(x, y)
      .map((value) => Number(value.toPrecision(10)))
      .join(', ');
  const name = await nameOf(ground.keys);
  const system = name.startsWith('EPSG') ? name : 'a coordinate system of its own';
  return `from (${corner(0, 0)}) to (${corner(width, height)})${name && ` in ${system}`}`;
}

/** Where each image lies, in words, if their corners are not in the same places. Nothing if either has no place. */
export async function placesApart(a: Shape & Placement, b: Shape & Placement): Promise<[string, string] | undefined> {
  const [first, second] = [groundOf(a.georeference), groundOf(b.georeference)];
  if (!first || !second) return undefined;
  const locator = await locatorFrom((await nameOf(first.keys)) ? second.keys : new Map(), first);
  const meets = ([right, down]: Point): boolean => {
    const [column, row] = locator?.toPixel(...second.place(right * b.width, down * b.height)) ?? [Number.NaN, 0];
    return Math.hypot(column - right * a.width, row - down * a.height) <= SAME_PLACE;
  };
  const corners: Point[] = [
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
  ];
  return corners.every(meets) ? undefined : [await placeInWords(a, first), await placeInWords(b, second)];
}
