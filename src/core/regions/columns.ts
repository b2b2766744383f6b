// The columns of the table, which are also the attributes of polygons. New ones go after those already released.
import { groundOf } from '../geo/ground.js';
import type { Shape } from '../raster/box.js';
import type { Placement } from '../raster/placement.js';
import { pixelSizeOf } from './pixel-size.js';
import { ellipseOf, ellipsoidAxes, perimeterOf, type Sides, surfaceOf } from './shape.js';
import { BAND, bandField, centroidOf, deviationOf, FIELD, meanOf } from './sums.js';

/** Null where a band has no sample in the region, or the map has no ground. */
export type Value = number | string | boolean | null;

interface NumberColumn {
  name: string;
  type: 'integer' | 'real' | 'boolean';
  /** From the region's record. */
  value(sums: Float64Array): Exclude<Value, string>;
}

/** Text is the same in every row. */
export type Column = NumberColumn | { name: string; type: 'text'; value(): string };

interface TableBand {
  /** In its file, from 1. */
  number: number;
  name?: string;
  scale?: number;
  offset?: number;
}

/** What decides the columns. Plain data. */
export interface TableSpec {
  grid: Shape & Placement & { frames: number };
  bands: TableBand[];
  /** Whether the samples are integers. */
  integers: boolean;
  hasGroundArea: boolean;
  /** In a seeded cut: whether the marker's value is only a column, or stands for the label too. */
  markers?: 'column' | 'label';
}

/** Which regions the rows are of. */
interface RowNames {
  frame: number;
  markerOf(label: number): number;
}

const column =
  (type: NumberColumn['type']) =>
  (name: string, value: NumberColumn['value']): Column => ({ name, type, value });
const [integer, real, boolean] = (['integer', 'real', 'boolean'] as const).map(column);
const text = (name: string, value: string): Column => ({ name, type: 'text', value: () => value });

/** The last digits of an area are only the rounding of products. */
const tidy = (area: number): number => (Number.isInteger(area) && area < 1e12 ? area : Number(area.toPrecision(12)));

function namingColumns({ grid, markers }: TableSpec, { frame, markerOf }: RowNames): Column[] {
  const marker = (sums: Float64Array): number => markerOf(sums[FIELD.label]);
  return [
    ...(grid.frames > 1 ? [integer('frame', () => frame)] : []),
    integer('label', markers === 'label' ? marker : (sums) => sums[FIELD.label]),
    ...(markers ? [integer('marker', marker)] : []),
  ];
}

function sizeColumns({ grid }: TableSpec): Column[] {
  const pixels = integer('pixels', (sums) => sums[FIELD.pixels]);
  const pixelSize = pixelSizeOf(grid, grid);
  if (!pixelSize) return [pixels];
  const { size, unit } = pixelSize;
  const total = (sums: Float64Array): number =>
    tidy(typeof size === 'number' ? sums[FIELD.pixels] * size : sums[FIELD.area]);
  return [pixels, real(grid.depth > 1 ? 'volume' : 'area', total), text('unit', unit)];
}

function placeColumns({ grid }: TableSpec): Column[] {
  const axes = grid.depth > 1 ? ['x', 'y', 'z'] : ['x', 'y'];
  const ground = groundOf(grid.georeference);
  const onMap = (name: string, axis: number): Column =>
    real(name, (sums) => ground?.place(centroidOf(sums, 0) + 0.5, centroidOf(sums, 1) + 0.5)[axis] ?? null);
  return [
    ...axes.map((name, axis) => integer(`${name}_min`, (sums) => sums[FIELD.min + axis])),
    ...axes.map((name, axis) => integer(`${name}_max`, (sums) => sums[FIELD.max + axis])),
    ...axes.map((name, axis) => real(`${name}_centroid`, (sums) => centroidOf(sums, axis))),
    ...(ground ? ['map_x', 'map_y'].map(onMap) : []),
  ];
}

function statisticColumns(prefix: string, band: number, integers: boolean, scale = 1, offset = 0): Column[] {
  const at = bandField(band);
  const statistic =
    (of: (sums: Float64Array) => number, times = scale, plus = offset): NumberColumn['value'] =>
    (sums) =>
      sums[at + BAND.count] > 0 ? of(sums) * times + plus : null;
  const [low, high] = scale < 0 ? [BAND.max, BAND.min] : [BAND.min, BAND.max];
  const values = {
    min: statistic((sums) => sums[at + low]),
    max: statistic((sums) => sums[at + high]),
    mean: statistic((sums) => meanOf(sums, band)),
    std: statistic((sums) => deviationOf(sums, band), Math.abs(scale), 0),
  };
  return Object.entries(values).map(([name, value], index) =>
    (integers && index < 2 ? integer : real)(`${prefix}_${name}`, value),
  );
}

function shapeColumns({ grid }: TableSpec): Column[] {
  const { x = 1, y = x, z = x } = grid.spacing ?? {};
  const sides: Sides = [1, y / x, z / x];
  if (grid.depth > 1)
    return [
      real('surface', (sums) => surfaceOf(sums, sides)),
      ...['major', 'middle', 'minor'].map((name, rank) =>
        real(`axis_${name}_length`, (sums) => ellipsoidAxes(sums, sides)[rank]),
      ),
    ];
  return [
    real('perimeter', perimeterOf),
    real('axis_major_length', (sums) => ellipseOf(sums, sides).major),
    real('axis_minor_length', (sums) => ellipseOf(sums, sides).minor),
    real('orientation', (sums) => ellipseOf(sums, sides).orientation),
    real('eccentricity', (sums) => ellipseOf(sums, sides).eccentricity),
  ];
}

function contactColumns({ grid: { width, height, depth } }: TableSpec): Column[] {
  const ends = depth > 1 ? [width, height, depth] : [width, height];
  return [
    boolean('touches_border', (sums) =>
      ends.some((end, axis) => sums[FIELD.min + axis] === 0 || sums[FIELD.max + axis] === end - 1),
    ),
    boolean('touches_mask', (sums) => sums[FIELD.touchesMask] > 0),
  ];
}

function describedBandColumns({ number, name, scale = 1, offset = 0 }: TableBand, band: number): Column[] {
  return [
    ...(name ? [text(`band${number}_name`, name)] : []),
    ...(scale !== 1 || offset !== 0 ? statisticColumns(`band${number}_scaled`, band, false, scale, offset) : []),
  ];
}

export function columnsOf(spec: TableSpec, names: RowNames = { frame: 0, markerOf: () => 0 }): Column[] {
  const columns = [
    ...namingColumns(spec, names),
    ...sizeColumns(spec),
    ...placeColumns(spec),
    ...spec.bands.flatMap(({ number }, band) => statisticColumns(`band${number}`, band, spec.integers)),
    ...shapeColumns(spec),
    ...contactColumns(spec),
    ...(spec.hasGroundArea
      ? [real('ground_area', (sums) => Number(sums[FIELD.groundArea].toPrecision(7)) || null)]
      : []),
    ...spec.bands.flatMap(describedBandColumns),
  ];
  // A band may be read twice, but a name can head only one column.
  return [...new Map(columns.map((each) => [each.name, each])).values()];
}
