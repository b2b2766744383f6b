// GeoJSON, with a feature on each line.
import type { Ground } from '../../core/geo/ground.js';
import type { Value } from '../../core/regions/columns.js';
import type { Axes } from '../../core/regions/polygons.js';
import type { Polygon, Ring } from '../../core/regions/rings.js';

type Print = (text: string) => void;

/** With no `crs`, readers take coordinates for longitudes and latitudes. */
const UNKNOWN_CRS = 'LOCAL_CS["unknown",UNIT["unknown",1]]';

/** The features follow this, then `COLLECTION_END`. Pixel coordinates are not `onMap`. */
export function collectionStart(onMap: boolean, crsName = UNKNOWN_CRS): string {
  const crs = onMap ? { type: 'name', properties: { name: crsName } } : undefined;
  return `${JSON.stringify({ type: 'FeatureCollection', crs }).slice(0, -1)},"features":[`;
}

export const COLLECTION_END = '\n]}\n';

function positionWriter(axes: Axes | undefined, ground: Ground | undefined): (x: number, y: number) => string {
  if (!axes) return (x, y) => JSON.stringify(ground?.place(x, y));
  // Spelling numbers out takes most of the time, and here each column and row needs it only once.
  const [columns, rows] = [axes.columns, axes.rows].map(({ length }): string[] => new Array(length));
  return (x, y) => {
    columns[x] ??= `[${axes.columns[x]},`;
    rows[y] ??= `${axes.rows[y]}]`;
    return columns[x] + rows[y];
  };
}

/** Gives a function that prints a feature. Each starts with a comma, which the file's first must lose. */
export function featurePrinter(
  axes: Axes | undefined,
  ground: Ground | undefined,
  names: string[],
  print: Print,
): (values: Value[], polygons: Polygon[]) => void {
  const position = positionWriter(axes, ground);
  const keys = names.map((name) => `${JSON.stringify(name)}:`);
  const printRing = (ring: Ring): void => {
    for (let at = 0; at < ring.length; at += 2) print(`${position(ring[at], ring[at + 1])},`);
    print(position(ring[0], ring[1]));
  };
  const printEach = <Item>(items: Item[], printItem: (item: Item) => void): void => {
    for (const [index, item] of items.entries()) {
      print(index > 0 ? ',[' : '[');
      printItem(item);
      print(']');
    }
  };
  return (values, polygons) => {
    const properties = values.map((value, index) => keys[index] + JSON.stringify(value)).join(',');
    const type = polygons.length > 1 ? 'MultiPolygon' : 'Polygon';
    print(`,\n{"type":"Feature","properties":{${properties}},"geometry":{"type":"${type}","coordinates":[`);
    if (polygons.length > 1) printEach(polygons, (rings) => printEach(rings, printRing));
    else printEach(polygons[0], printRing);
    print(']}}');
  };
}
