// The rows and features of a range of labels, made in any thread in the form that their files store.
import { groundOf } from '../../core/geo/ground.js';
import { columnsOf, type TableSpec } from '../../core/regions/columns.js';
import { CornerMap } from '../../core/regions/corners.js';
import { csvRow } from '../../core/regions/csv.js';
import { type Axes, polygonTracer } from '../../core/regions/polygons.js';
import { gatherTops } from '../../core/regions/tops.js';
import { type Bytes, readBytes } from '../../io/bytes.js';
import { featurePrinter } from '../../io/vector/geojson.js';
import { type Features, GeometryEncoder } from '../../io/vector/geometry.js';
import { defineTask } from '../../runtime/task.js';
import { handOver, release } from '../../runtime/transfer.js';
import { hasRow } from './measure.js';
import { keepBytes, type LabelRange, readRecords, TEXT_BYTES } from './records.js';
import { addUpRange } from './scan.js';

export interface RangeTask {
  spec: TableSpec;
  frame: number;
  /** Its records are sums and, for polygons, tops. */
  range: LabelRange;
  /** Of the range's labels. */
  markers?: Uint32Array;
  table: boolean;
  /** A GeoPackage's geometries each name their coordinate system. */
  polygons?: { corners: Bytes; axes?: Axes; simplify?: number; srsId?: number };
  scratch: string;
}

export interface Described {
  csv: Bytes[];
  geojson: Bytes[];
  features: Features;
}

const TEXT_PIECE_BYTES = 2 ** 18;

function textCollector(scratch: string): { print(text: string): void; finish(): Bytes[] } {
  const store = { room: TEXT_BYTES, scratch };
  const pieces: Bytes[] = [];
  let pending = '';
  const finish = (): Bytes[] => {
    const bytes = new TextEncoder().encode(pending);
    if (pending) pieces.push(keepBytes(bytes, store));
    release(bytes);
    pending = '';
    return pieces;
  };
  const print = (text: string): void => {
    pending += text;
    if (pending.length > TEXT_PIECE_BYTES) finish();
  };
  return { print, finish };
}

export const describeRange = defineTask(import.meta.url, 'describeRange', (task: RangeTask): Described => {
  const { spec, frame, range, markers, table, polygons, scratch } = task;
  const { grid } = spec;
  const markerOf = (label: number): number => markers?.[label - range.first] ?? 0;
  const columns = columnsOf(spec, { frame, markerOf });
  const sumsOf = addUpRange(range, spec.bands.length);
  const [csv, geojson] = [textCollector(scratch), textCollector(scratch)];

  const ground = groundOf(grid.georeference);
  const map = polygons && new CornerMap(grid, (start, length) => readBytes(polygons.corners, start, length));
  const outlines = map && {
    topsOf: gatherTops(range.records[1].map(readRecords), range),
    trace: polygonTracer(map, ground, polygons.simplify),
  };
  const names = columns.map(({ name }) => name);
  const encoder =
    polygons?.srsId === undefined ? undefined : new GeometryEncoder(polygons.axes, ground, polygons.srsId);
  const printFeature = polygons && !encoder ? featurePrinter(polygons.axes, ground, names, geojson.print) : undefined;
  const geometries: Uint8Array[] = [];
  const numbers = handOver(new Float64Array(encoder ? (range.end - range.first) * columns.length : 0));

  for (let label = range.first; label < range.end; label++) {
    if (!hasRow(spec, label, markerOf)) continue;
    const sums = sumsOf(label);
    const values = columns.map(({ value }) => value(sums));
    if (table) csv.print(csvRow(values));
    if (!outlines) continue;
    const traced = outlines.trace(outlines.topsOf(label));
    printFeature?.(values, traced);
    if (!encoder) continue;
    for (let column = 0, at = geometries.length * columns.length; column < columns.length; column++)
      numbers[at + column] = typeof values[column] === 'string' ? Number.NaN : Number(values[column] ?? Number.NaN);
    geometries.push(handOver(encoder.encode(traced)));
  }
  return { csv: csv.finish(), geojson: geojson.finish(), features: { geometries, numbers } };
});
