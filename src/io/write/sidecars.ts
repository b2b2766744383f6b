// Small files beside a georeferenced raster, which GIS programs open with it.
import { closeSync, openSync, readSync, rmSync } from 'node:fs';
import { format, parse } from 'node:path';
import { crsOf } from '../../core/geo/crs.js';
import { type Ground, groundOf } from '../../core/geo/ground.js';
import type { Georeference } from '../../core/raster/placement.js';
import { writeParts } from './file.js';
import { element, escaped } from './xml.js';

/** Tells our sidecars from those of the user, which are left alone. */
const MARK = '<!-- Written by Ultrashed -->';
/** QGIS reads this many in well under a second. Further labels get the colours between them. */
const MOST_COLOURS = 2 ** 15;
const CONTROL_POINTS_ACROSS = 4;

/** Nothing if there is no such file. */
function isOurs(path: string): boolean | undefined {
  try {
    const [file, start] = [openSync(path, 'r'), Buffer.alloc(256)];
    try {
      return start.subarray(0, readSync(file, start)).includes(MARK);
    } finally {
      closeSync(file);
    }
  } catch {
    return undefined;
  }
}

/** Irrational strides through red, green and blue spread the colours evenly, and keep successive ones far apart. */
function colourOf(step: number): string {
  const channels = [0.8191725134, 0.6710436067, 0.5497004779].map(
    (stride) => 40 + Math.floor(((step * stride) % 1) * 216),
  );
  return `#${Buffer.from(channels).toString('hex')}`;
}

/** Writes NAME.qml, the style that QGIS gives to NAME.tif. A TIFF's own palette would end at label 65535. */
export function writeLabelStyle(labelPath: string, highest: number): void {
  const path = format({ ...parse(labelPath), base: undefined, ext: '.qml' });
  if (isOurs(path) === false) return;
  const last = Math.max(2, highest);
  const step = Math.ceil(last / MOST_COLOURS);
  const items = Array.from({ length: Math.ceil((last - 1) / step) + 1 }, (_, at) =>
    element('item', { value: 1 + at * step, color: colourOf(at + 1), alpha: 255 }),
  );
  const range = { minimumValue: 1, maximumValue: last };
  const ramp = element(
    'colorrampshader',
    { colorRampType: 'INTERPOLATED', clip: 0, ...range },
    `\n${items.join('\n')}\n`,
  );
  const clear = element(
    'singleValuePixelList',
    {},
    element('pixelListEntry', { min: 0, max: 0, percentTransparent: 100 }),
  );
  const renderer = element(
    'rasterrenderer',
    {
      type: 'singlebandpseudocolor',
      band: 1,
      opacity: 1,
      alphaBand: -1,
      classificationMin: 1,
      classificationMax: last,
    },
    element('rasterTransparency', {}, clear) + element('rastershader', {}, ramp),
  );
  const style = element(
    'qgis',
    { version: '3.22', styleCategories: 'Symbology' },
    MARK + element('pipe', {}, renderer),
  );
  writeParts(path, [Buffer.from(`${style}\n`)]);
}

/** How a picture lies on its source, where it is not the same size. */
interface PictureGrid {
  /** The side of a picture's pixel, in the source's pixels. */
  scale?: number;
  /** Where the picture's corner is on the source, in x and y alike. */
  offset?: number;
}

function positionXml(
  { place, curved }: Ground,
  { tiepoints = [] }: Georeference,
  crs: string,
  { scale = 1, offset = 0 }: PictureGrid,
): string {
  if (!curved) {
    // A difference over a long step loses fewer digits to rounding.
    const [origin, right, down] = [
      place(offset, offset),
      place(offset + 4096 * scale, offset),
      place(offset, offset + 4096 * scale),
    ];
    const transform = origin.flatMap((start, axis) => [
      start,
      (right[axis] - start) / 4096,
      (down[axis] - start) / 4096,
    ]);
    return (crs && element('SRS', {}, escaped(crs))) + element('GeoTransform', {}, transform.join(', '));
  }
  // Points on the fitted surface give the same fit again.
  const reach = [0, 1].map((axis) =>
    tiepoints.reduce((most, value, at) => (at % 6 === axis ? Math.max(most, value) : most), 1),
  );
  const points = Array.from({ length: CONTROL_POINTS_ACROSS ** 2 }, (_, at) => {
    const [x, y] = [at % CONTROL_POINTS_ACROSS, Math.floor(at / CONTROL_POINTS_ACROSS)].map(
      (step, axis) => (step * reach[axis]) / (CONTROL_POINTS_ACROSS - 1),
    );
    const [X, Y] = place(x, y);
    return element('GCP', { Id: at + 1, Pixel: (x - offset) / scale, Line: (y - offset) / scale, X, Y });
  });
  return element('GCPList', { Projection: crs }, points.join(''));
}

/** Writes NAME.png.aux.xml, from which GDAL, QGIS and ArcGIS take a picture's place. */
export async function writePngPlacement(
  pngPath: string,
  georeference: Georeference | undefined,
  { onWarning, ...grid }: PictureGrid & { onWarning?: (message: string) => void } = {},
): Promise<void> {
  const path = `${pngPath}.aux.xml`;
  const ground = groundOf(georeference);
  if (!georeference || !ground) {
    if (georeference) onWarning?.('a PNG cannot carry the source’s kind of placement; write a .tif');
    // One from an earlier picture of this name would put this one in the wrong place.
    if (isOurs(path)) rmSync(path, { force: true });
    return;
  }
  const { code, wkt = '', warning } = await crsOf(georeference);
  if (warning) onWarning?.('a PNG has the source’s coordinates but no system, which only a .tif can carry exactly');
  const position = positionXml(ground, georeference, code ? `EPSG:${code}` : wkt, grid);
  writeParts(path, [Buffer.from(`${element('PAMDataset', {}, MARK + position)}\n`)]);
}
