import { groundOf } from '../geo/ground.js';
import { pixelCount } from '../raster/box.js';
import type { Placement } from '../raster/placement.js';
import type { Samples } from '../raster/samples.js';
import { measureBand, measureExtents, measureSizes } from './measure.js';
import { countPixels, type Partition } from './partition.js';
import { pixelSizeOf } from './pixel-size.js';

/** By name, in order: the cell of each region. */
export type Columns = Record<string, (label: number) => number | string>;

function stored(values: ArrayLike<number>): (label: number) => number {
  return (label) => values[label];
}

/** `pixels`, and `area` or `volume` with its `unit` if the image has one. */
export function sizeColumns(partition: Partition, placement: Placement, pixels = countPixels(partition)): Columns {
  const pixelSize = pixelSizeOf(partition, placement);
  if (!pixelSize) return { pixels: stored(pixels) };
  const sizes = measureSizes(partition, pixels, pixelSize);
  return {
    pixels: stored(pixels),
    // The last digits are only the rounding of products.
    [partition.depth > 1 ? 'volume' : 'area']: (label: number) => Number(sizes[label].toPrecision(12)),
    unit: () => pixelSize.unit,
  };
}

/** Every measurement. `samples` holds a band for each of `bandNumbers`. */
export function regionColumns(
  partition: Partition,
  placement: Placement,
  samples: Samples,
  bandNumbers: number[],
): Columns {
  const pixels = countPixels(partition);
  const columns = sizeColumns(partition, placement, pixels);
  const extents = measureExtents(partition, pixels);
  const axes = partition.depth > 1 ? ['x', 'y', 'z'] : ['x', 'y'];
  for (const part of ['min', 'max', 'centroid'] as const)
    for (const [index, axis] of axes.entries()) columns[`${axis}_${part}`] = stored(extents[index][part]);

  const ground = groundOf(placement.georeference);
  if (ground)
    for (const [index, name] of ['map_x', 'map_y'].entries())
      columns[name] = (label) =>
        ground.place(extents[0].centroid[label] + 0.5, extents[1].centroid[label] + 0.5)[index];

  const count = pixelCount(partition);
  for (const [index, number] of bandNumbers.entries()) {
    const statistics = measureBand(partition.labels, pixels, samples.subarray(index * count, (index + 1) * count));
    for (const [name, values] of Object.entries(statistics)) columns[`band${number}_${name}`] = stored(values);
  }
  return columns;
}

/** Text comes from the source's tags: it may neither end its cell nor start a spreadsheet formula. */
function csvCell(value: number | string): string {
  if (typeof value === 'number') return String(value);
  const text = value.replace(/^[=+\-@\t\r]/, "'$&");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function* csvRows(columns: Columns, regions: number): Generator<string> {
  const cells = Object.values(columns);
  for (let label = 1; label <= regions; label++) yield `${cells.map((cell) => csvCell(cell(label))).join(',')}\n`;
}
