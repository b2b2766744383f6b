// The true area of a pixel where the map's projection distorts areas, as Mercator's does.
import type { Shape } from '../raster/box.js';
import type { Placement } from '../raster/placement.js';
import { crsOf } from './crs.js';
import { areaElement, DEGREE, type Ellipsoid, isGeographic } from './geokeys.js';
import { type Globe, globeOf } from './globe.js';
import { type Ground, groundOf, signedPixelArea } from './ground.js';

/** The ground under a pixel, in m², at the corners of `cells` × `cells` equal parts of the image. Plain data. */
export interface GroundAreas {
  cells: number;
  cellsPerColumn: number;
  cellsPerRow: number;
  /** NaN where the map has no ground. */
  areas: Float64Array;
}

/** Within this, a map's areas pass for true. A UTM zone stays within 0.2%. */
const TRUE_ENOUGH = 0.005;
const INTERPOLATION_ERROR = 1e-5;
const CELLS = { least: 4, most: 128 };
/** In metres of map: short against the globe, and long against the error of an inverse projection. */
const STEP = 200;

type Vector = [number, number, number];

/** Directions from the globe's centre have no seam at the antimeridian and no trouble at the poles. */
function direction([longitude, latitude]: number[]): Vector {
  const across = Math.cos(latitude * DEGREE);
  return [across * Math.cos(longitude * DEGREE), across * Math.sin(longitude * DEGREE), Math.sin(latitude * DEGREE)];
}

/** The ground under a square metre of the map. */
function groundPerMap({ fromMap, toMap, ellipsoid, unit }: Globe, [x, y]: number[]): number {
  const step = STEP / unit;
  const centre = fromMap([x, y]);
  const back = toMap(centre);
  const chord = (dx: number, dy: number): number[] => {
    const from = direction(fromMap([x - dx, y - dy]));
    return direction(fromMap([x + dx, y + dy])).map((value, axis) => value - from[axis]);
  };
  const [a, b] = [chord(step, 0), chord(0, step)];
  const solidAngle = Math.hypot(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]);
  // A map may run on past the antimeridian, which changes only x.
  const onGlobe = Math.abs(back[1] - y) < step && solidAngle > 0;
  return onGlobe ? (solidAngle * areaPerSolidAngle(ellipsoid, centre[1] * DEGREE)) / (2 * STEP) ** 2 : Number.NaN;
}

function areaPerSolidAngle(ellipsoid: Ellipsoid, latitude: number): number {
  return areaElement(ellipsoid, latitude) / Math.abs(Math.cos(latitude));
}

function sample({ width, height }: Shape, cells: number, valueAt: (x: number, y: number) => number): GroundAreas {
  const areas = Float64Array.from({ length: (cells + 1) ** 2 }, (_, at) =>
    valueAt(((at % (cells + 1)) * width) / cells, (Math.floor(at / (cells + 1)) * height) / cells),
  );
  return { cells, cellsPerColumn: cells / width, cellsPerRow: cells / height, areas };
}

/** In m², for the pixel whose centre is (x, y). The image's corner is (0, 0). */
export function groundAreaAt({ cells, cellsPerColumn, cellsPerRow, areas }: GroundAreas, x: number, y: number): number {
  const column = Math.min(cells - 1, Math.floor(x * cellsPerColumn));
  const row = Math.min(cells - 1, Math.floor(y * cellsPerRow));
  const right = x * cellsPerColumn - column;
  const top = row * (cells + 1) + column;
  const bottom = top + cells + 1;
  const above = areas[top] + right * (areas[top + 1] - areas[top]);
  const below = areas[bottom] + right * (areas[bottom + 1] - areas[bottom]);
  return above + (y * cellsPerRow - row) * (below - above);
}

function fitted(image: Shape, ground: Ground, globe: Globe): GroundAreas | undefined {
  const ratioAt = (x: number, y: number): number => groundPerMap(globe, ground.place(x, y));
  if (!sample(image, 2 * CELLS.least, ratioAt).areas.some((ratio) => Math.abs(ratio - 1) > TRUE_ENOUGH))
    return undefined;
  const areaAt = (x: number, y: number): number =>
    Math.abs(signedPixelArea(ground, x, y, 4096)) * globe.unit ** 2 * ratioAt(x, y);
  for (let coarse = sample(image, CELLS.least, areaAt); ; ) {
    const fine = sample(image, 2 * coarse.cells, areaAt);
    const guesses = sample(image, fine.cells, (x, y) => groundAreaAt(coarse, x, y)).areas;
    const close = fine.areas.every((area, at) => Math.abs(guesses[at] / area - 1) < INTERPOLATION_ERROR);
    if (close || fine.cells >= CELLS.most) return fine;
    coarse = fine;
  }
}

/** Nothing if the image is not on a projected map, or the map's areas are true enough all over it. */
export async function groundAreasOf(
  image: Shape & Placement,
  onWarning?: (message: string) => void,
): Promise<GroundAreas | undefined> {
  const ground = groundOf(image.georeference);
  if (!ground || image.depth > 1 || isGeographic(ground.keys)) return undefined;
  const globe = await globeOf(ground.keys);
  if (globe) return fitted(image, ground, globe);
  const { code, wkt = '', warning } = await crsOf(image.georeference);
  if (code || warning || wkt.startsWith('PROJ'))
    onWarning?.(
      'the source’s projection cannot be computed here, so areas are the map’s, which may not be the ground’s',
    );
  return undefined;
}
