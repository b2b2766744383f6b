import { InputError } from '../../core/errors.js';
import { pixelCount, wholeBox } from '../../core/raster/box.js';
import { openSource } from '../../io/read/open.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { describeGrid, type Grid } from '../values/grid.js';

/** Markers on the image's grid: a frame for each of its frames, or one for all. */
export async function openMarkers(path: string, image: Grid): Promise<Source> {
  const fits = (markers: Source): boolean =>
    describeGrid({ ...markers, frames: markers.frames === 1 ? image.frames : markers.frames }) === describeGrid(image);
  let markers = await openSource(path);
  // Few files say whether their pages are slices or frames.
  if (!fits(markers)) markers = await openSource(path, { stack: image.depth > 1 ? 'volume' : 'planes' });
  if (!fits(markers))
    throw new InputError(
      `${path}: the markers are ${describeGrid(markers)}, but the image is ${describeGrid(image)}; draw them on its grid`,
    );
  if (markers.format === 'jpeg')
    throw new InputError(`${path}: JPEG changes the values of markers; save them as PNG, TIFF or .npy`);
  if (markers.bands > 1 && !(markers.bands === 3 && markers.type === 'u8'))
    throw new InputError(
      `${path}: markers are one band or 8-bit RGB, but this has ${markers.bands} bands of ${markers.type}`,
    );
  return markers;
}

/** 0 where there is no marker, or the file is masked or transparent. A colour counts as the number 0xRRGGBB. */
export async function readMarkers(markers: Source, frame: number): Promise<Uint32Array> {
  const { data, mask, bands } = await readWindow(markers, Math.min(frame, markers.frames - 1), wholeBox(markers));
  const values = new Uint32Array(pixelCount(markers));
  for (let at = 0; at < values.length; at++) {
    if (mask?.[at] === 0) continue;
    const value =
      bands === 1 ? data[at] : (data[at] << 16) | (data[values.length + at] << 8) | data[2 * values.length + at];
    values[at] = value;
    if (values[at] !== value)
      throw new InputError(`${markers.path}: markers are whole numbers from 1, with 0 for none, but one is ${value}`);
  }
  return values;
}
