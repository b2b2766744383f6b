// From points in some coordinates to pixels of the image.
import { InputError } from '../../core/errors.js';
import type { Point, PointList } from '../../io/points/points.js';
import { describeGrid, type Grid } from '../values/grid.js';

/** Points on the grid, in the order of their list. */
export interface PlacedPoints {
  /** The raster index within a frame. */
  pixel: Float64Array;
  /** −1 for a point that holds in every frame. */
  frame: Int32Array;
  value: Uint32Array;
}

/** One way to read the coordinates. It gives the pixel's column, row and slice. */
interface Reading {
  name: string;
  locate(point: Point): number[];
  warning?: string;
}

/** Halves go down, since ImageJ puts the centre of pixel 15 at 15.5. */
const nearest = (index = 0): number => (index === -0.5 ? 0 : Math.ceil(index - 0.5));
const IN_PIXELS: Reading = { name: 'pixels', locate: ({ x, y, z }) => [x, y, z].map(nearest) };
const FROM_CORNER: Reading = { name: 'pixels', locate: ({ x, y, z = 0 }) => [x, y, z].map(Math.floor) };
const MICROMETRES: Record<string, number> = { nm: 1e-3, µm: 1, μm: 1, um: 1, micron: 1, microns: 1, mm: 1e3, cm: 1e4 };

async function onMap({ georeference }: Grid, crs?: string | number): Promise<Reading[]> {
  const locator = georeference && (await (await import('../../core/geo/locate.js')).pixelLocator(georeference, crs));
  if (!locator) return [];
  const locate = ({ x, y, z }: Point): number[] => [...locator.toPixel(x, y).map(Math.floor), nearest(z)];
  return [{ name: 'map coordinates', locate, warning: locator.warning }];
}

function inMicrometres({ spacing }: Grid): Reading[] {
  const unit = spacing && MICROMETRES[spacing.unit];
  if (!spacing || !unit) return [];
  const locate = ({ x, y, z = 0 }: Point): number[] => [
    Math.floor(x / spacing.x / unit),
    Math.floor(y / spacing.y / unit),
    nearest(z / (spacing.z ?? 1) / unit),
  ];
  return [{ name: 'micrometres', locate }];
}

/** The likeliest first. */
async function readingsOf({ points, space, crs }: PointList, grid: Grid): Promise<Reading[]> {
  if (space === 'index') return [IN_PIXELS];
  if (space === 'micrometres') return inMicrometres(grid);
  const own = await onMap(grid, crs);
  if (space === 'map') return own;
  const mayBeDegrees = points.every(({ x, y }) => Math.abs(x) <= 360 && Math.abs(y) <= 90);
  const maps = [...own, ...(mayBeDegrees ? await onMap(grid, 4326) : [])];
  if (space === 'index or map') return [...maps, IN_PIXELS];
  // GeoJSON is on the map wherever there is one. Read as pixels, the degrees of some other place would often fit.
  return maps.length > 0 ? maps : [FROM_CORNER];
}

function extentOf(points: Point[]): string {
  const corner = (pick: (a: number, b: number) => number): string =>
    (['x', 'y'] as const)
      .map((axis) => points.reduce((most, point) => pick(most, point[axis]), points[0][axis]))
      .join(', ');
  return points.length === 1 ? `at (${corner(Math.min)})` : `from (${corner(Math.min)}) to (${corner(Math.max)})`;
}

async function refuseElsewhere(path: string, points: Point[], grid: Grid): Promise<never> {
  const ground = (await import('../../core/geo/ground.js')).groundOf(grid.georeference);
  const corners = ground && [ground.place(0, 0), ground.place(grid.width, grid.height)].map(([x, y]) => ({ x, y }));
  throw new InputError(
    `${path}: the points lie ${extentOf(points)}, outside the image of ${describeGrid(grid)} pixels${corners ? `, which lies ${extentOf(corners)}` : ''}; give points on the image${corners ? ', and in its coordinate system' : ', in pixels'}`,
  );
}

/** The file's own numbers, if all points have one that a label can be. */
function numbersOf(points: Point[]): Uint32Array | undefined {
  const numbers = Uint32Array.from(points, ({ name }) => Number(name));
  return points.every(({ name }, i) => numbers[i] > 0 && numbers[i] === Number(name)) ? numbers : undefined;
}

export async function placePoints(
  path: string,
  list: PointList,
  grid: Grid,
): Promise<{ points: PlacedPoints; warnings: string[]; renumbered: boolean }> {
  const { points, space, crs } = list;
  const { width, height, depth, frames } = grid;
  if (points.length === 0) throw new InputError(`${path}: there are no points in it`);
  if (depth > 1 && points.some(({ z }) => z === undefined))
    throw new InputError(`${path}: the image is a volume, but a point has no z; give each its slice, from 0`);
  const readings = await readingsOf(list, grid);
  if (readings.length === 0)
    throw new InputError(
      `${path}: the points are in ${space === 'micrometres' ? space : `map coordinates${crs ? ` (${crs})` : ''}`}, which cannot be related to the image; give them in pixels${grid.georeference ? ", or in the image's own system" : ''}`,
    );

  const frame = Int32Array.from(points, (point) => (frames > 1 ? (point.frame ?? -1) : -1));
  const tried = readings.map((reading) => {
    const pixel = Float64Array.from(points, (point, i) => {
      const [x, y, slice] = reading.locate(point);
      const z = depth > 1 ? slice : 0;
      const inFilm =
        frames === 1 || point.frame === undefined || (frame[i] === point.frame && frame[i] >= 0 && frame[i] < frames);
      return inFilm && x >= 0 && x < width && y >= 0 && y < height && z >= 0 && z < depth
        ? (z * height + y) * width + x
        : -1;
    });
    return { ...reading, pixel, inside: pixel.reduce((count, at) => count + +(at >= 0), 0) };
  });
  const best = tried.reduce((most, other) => (other.inside > most.inside ? other : most));
  if (best.inside === 0) await refuseElsewhere(path, points, grid);
  if (
    tried.some(
      ({ name, inside, pixel }) =>
        name !== best.name && inside === best.inside && pixel.some((at, i) => at !== best.pixel[i]),
    )
  )
    throw new InputError(
      `${path}: the points fit the image both as pixels and as map coordinates; name the columns column,row or map_x,map_y`,
    );

  const warnings = best.warning ? [best.warning] : [];
  if (best.inside < points.length)
    warnings.push(
      `${points.length - best.inside} of the ${points.length} points lie outside the image, and are left out`,
    );
  const { spacing } = grid;
  const fitsCalibrated = ({ x, y }: Point): boolean => !!spacing && x <= width * spacing.x && y <= height * spacing.y;
  if (space === 'index or map' && best.name === 'pixels' && spacing && spacing.x < 0.8)
    if (points.every(fitsCalibrated) && points.some(({ x }) => (2 * x) % 1 !== 0))
      warnings.push(
        `the points are read as pixels, but would fit as ${spacing.unit} too; name the columns x_px,y_px or x_um,y_um`,
      );

  const own = numbersOf(points);
  const value = own ?? Uint32Array.from(points, (_, i) => i + 1);
  const kept = (_: number, i: number): boolean => best.pixel[i] >= 0;
  const placed = { pixel: best.pixel.filter(kept), frame: frame.filter(kept), value: value.filter(kept) };
  const places = new Set(Array.from(placed.pixel, (at, i) => at * (frames + 1) + placed.frame[i]));
  if (places.size < best.inside)
    warnings.push(`${best.inside - places.size} of the points share a pixel with an earlier one, and are left out`);
  return { points: placed, warnings, renumbered: !own && points.some(({ name }) => name !== undefined) };
}
