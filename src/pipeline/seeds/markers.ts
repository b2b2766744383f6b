// Markers as a value: an image on the grid, or points placed on it.
import { InputError } from '../../core/errors.js';
import { type Box, pixelCount } from '../../core/raster/box.js';
import { pixelAt } from '../../core/seeds/runs.js';
import { looksLikePoints, type Point } from '../../io/points/points.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { releaseWindow } from '../../runtime/transfer.js';
import { describeGrid, type Grid } from '../values/grid.js';
import { type PlacedPoints, placePoints } from './place.js';

export type Markers = {
  path: string;
  warnings: string[];
  /** Whether the points have names that no label can be, and so are numbered in their order. */
  renumbered?: boolean;
} & ({ image: Source } | { points: PlacedPoints });

/** Refuses a file whose pixels would be used by their indices, though it is georeferenced to another place. */
export async function checkSamePlace(what: string, file: Source, image: Grid): Promise<void> {
  if (!file.georeference || !image.georeference) return;
  const apart = await (await import('../../core/geo/locate.js')).placesApart(file, image);
  if (apart)
    throw new InputError(
      `${file.path}: the ${what} lie ${apart[0]}, but the image lies ${apart[1]}; bring them onto its grid, as gdalwarp does`,
    );
}

function fits(markers: Source, image: Grid): boolean {
  const frames = markers.frames === 1 ? image.frames : markers.frames;
  return describeGrid({ ...markers, frames }) === describeGrid(image);
}

async function openImage(path: string, image: Grid): Promise<Source> {
  const { openSource } = await import('../../io/read/open.js');
  const markers = await openSource(path);
  // Few files say whether their pages are slices or frames.
  return fits(markers, image) ? markers : openSource(path, { stack: image.depth > 1 ? 'volume' : 'planes' });
}

/** From a file, an image or points in pixels. An image has a frame for each of the grid's, or one for all. */
export async function openMarkers(given: string | Source | Point[], grid: Grid): Promise<Markers> {
  if (Array.isArray(given))
    return { path: 'markers', ...(await placePoints('markers', { points: given, space: 'index' }, grid)) };
  if (typeof given === 'string' && looksLikePoints(given)) {
    const list = (await import('../../io/points/read.js')).readPoints(given, grid.depth > 1 ? 3 : 2);
    return { path: given, ...(await placePoints(given, list, grid)) };
  }
  const image = typeof given === 'string' ? await openImage(given, grid) : given;
  const { path, format, bands, type } = image;
  if (!fits(image, grid))
    throw new InputError(
      `${path}: the markers are ${describeGrid(image)}, but the image is ${describeGrid(grid)}; draw them on its grid`,
    );
  if (format === 'jpeg')
    throw new InputError(`${path}: JPEG changes the values of markers; save them as PNG, TIFF or .npy`);
  if (bands > 1 && !(bands === 3 && type === 'u8'))
    throw new InputError(`${path}: markers are one band or 8-bit RGB, but this has ${bands} bands of ${type}`);
  await checkSamePlace('markers', image, grid);
  return { path, warnings: [], image };
}

/** A box of one frame: 0 where there is no marker, or the file is masked. A colour counts as the number 0xRRGGBB. */
export async function readMarkers(markers: Markers, grid: Grid, frame: number, box: Box): Promise<Uint32Array> {
  const values = new Uint32Array(pixelCount(box));
  if ('points' in markers) {
    const { pixel, frame: frames, value } = markers.points;
    for (let i = 0; i < pixel.length; i++) {
      if (frames[i] >= 0 && frames[i] !== frame) continue;
      const at = pixelAt(grid, pixel[i]);
      const [x, y, z] = [at.x - box.x, at.y - box.y, at.z - box.z];
      if (x >= 0 && x < box.width && y >= 0 && y < box.height && z >= 0 && z < box.depth)
        values[(z * box.height + y) * box.width + x] ||= value[i];
    }
    return values;
  }
  const { image } = markers;
  const window = await readWindow(image, Math.min(frame, image.frames - 1), box);
  const { data, mask, bands } = window;
  for (let at = 0; at < values.length; at++) {
    if (mask?.[at] === 0) continue;
    const value =
      bands === 1 ? data[at] : (data[at] << 16) | (data[values.length + at] << 8) | data[2 * values.length + at];
    values[at] = value;
    if (values[at] !== value)
      throw new InputError(`${image.path}: markers are whole numbers from 1, with 0 for none, but one is ${value}`);
  }
  releaseWindow(window);
  return values;
}
