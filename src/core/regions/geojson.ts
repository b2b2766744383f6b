import { crsName } from '../geo/crs.js';
import { type Ground, groundOf, signedPixelArea } from '../geo/ground.js';
import type { Georeference } from '../raster/placement.js';
import type { Partition } from './partition.js';
import { findOutlines, polygonsOf, traceRing } from './rings.js';
import type { Columns } from './table.js';

export type Print = (text: string) => void;

/** With no `crs`, readers take coordinates for longitudes and latitudes. */
const UNKNOWN_CRS = 'LOCAL_CS["unknown",UNIT["unknown",1]]';

/** Why the polygons will not lie where the source does, if that is so. */
export function placementWarning(georeference: Georeference | undefined): string | undefined {
  const ground = groundOf(georeference);
  if (ground && ground.keys.size > 0 && !crsName(ground.keys))
    return 'the source’s coordinate system cannot be named in GeoJSON: the polygons have its coordinates, so assign it with ogr2ogr -a_srs';
  if (georeference && !ground)
    return 'the source has no geotransform and no usable control points: the polygons are in pixel coordinates';
  return undefined;
}

/** The features follow this, then `COLLECTION_END`. */
export function collectionStart(ground: Ground | undefined): string {
  const crs = ground && { type: 'name', properties: { name: crsName(ground.keys) ?? UNKNOWN_CRS } };
  return `${JSON.stringify({ type: 'FeatureCollection', crs }).slice(0, -1)},"features":[`;
}

export const COLLECTION_END = '\n]}\n';

/** Prints a feature for each region, a line each, with commas between them. Outer rings run anticlockwise. */
export function printFeatures(
  partition: Partition,
  ground: Ground | undefined,
  properties: Columns,
  print: Print,
): void {
  const outlines = findOutlines(partition);
  const mirrored = ground !== undefined && signedPixelArea(ground, partition.width / 2, partition.height / 2) < 0;
  const tracing = { reversed: mirrored, dense: ground?.curved ?? false };
  const printRing = (ring: number): void => {
    let first = '';
    traceRing(outlines, ring, tracing, (x, y) => {
      const point = ground ? ground.place(x, y) : [x, y];
      const position = `[${point[0]},${point[1]}]`;
      first ||= position;
      print(`${position},`);
    });
    print(first);
  };
  const printEach = <Item>(items: Item[], printItem: (item: Item) => void): void => {
    for (const [index, item] of items.entries()) {
      print(index > 0 ? ',[' : '[');
      printItem(item);
      print(']');
    }
  };

  const cells = Object.entries(properties);
  for (let label = 1; label <= partition.regions; label++) {
    const polygons = polygonsOf(outlines, label);
    const values = JSON.stringify(Object.fromEntries(cells.map(([name, cell]) => [name, cell(label)])));
    const type = polygons.length > 1 ? 'MultiPolygon' : 'Polygon';
    print(
      `${label > 1 ? ',' : ''}\n{"type":"Feature","properties":${values},"geometry":{"type":"${type}","coordinates":[`,
    );
    if (polygons.length > 1) printEach(polygons, (rings) => printEach(rings, printRing));
    else printEach(polygons[0], printRing);
    print(']}}');
  }
}
