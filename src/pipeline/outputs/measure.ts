// The table as values in memory. For sources in memory this runs in a web page too.
import { groundAreasOf } from '../../core/geo/ground-area.js';
import { columnsOf, type TableSpec, type Value } from '../../core/regions/columns.js';
import { cellShape } from '../../core/regions/sums.js';
import type { WorkContext } from '../../runtime/context.js';
import type { Grid } from '../values/grid.js';
import type { Labelling } from '../values/labelling.js';
import { duringPart, forSize, frameBatches } from './blocks.js';
import type { OutputOptions } from './options.js';
import { labelRanges } from './records.js';
import { addUpRange, type Summing, scanRegions } from './scan.js';

type Row = Record<string, Value>;

type MeasureOptions = Pick<OutputOptions, 'measured' | 'bandNumbers'>;

/** The columns that the headers decide. The cut and the projection may each add one. */
export function tableSpec(grid: Grid, { measured, bandNumbers }: MeasureOptions): TableSpec {
  const bands = Array.from({ length: measured?.bands ?? 0 }, (_, band) => ({
    ...measured?.bandFacts?.[band],
    number: bandNumbers?.[band] ?? band + 1,
  }));
  return { grid, bands, integers: !measured?.type.startsWith('f'), hasGroundArea: false };
}

/** The columns of a table, and what has to be summed for them. */
export async function planTable(
  { grid, markers, namedByMarkers }: Labelling,
  options: MeasureOptions,
  hasOwnMask: boolean,
  context: WorkContext,
): Promise<{ spec: TableSpec; summing: Summing }> {
  const groundAreas = await groundAreasOf(grid, context.onWarning);
  const spec: TableSpec = {
    ...tableSpec(grid, options),
    hasGroundArea: groundAreas !== undefined,
    markers: markers && (namedByMarkers ? 'label' : 'column'),
  };
  const selection = options.measured && { source: options.measured, bands: [...spec.bands.keys()], hasOwnMask };
  return { spec, summing: { selection, groundAreas } };
}

/** A region that is called by its marker, and has none, is part of the ground. */
export function hasRow({ markers }: TableSpec, label: number, markerOf: (label: number) => number): boolean {
  return label > 0 && (markers !== 'label' || markerOf(label) > 0);
}

/** An object for each region, keyed by the table's columns. */
export async function measureRows(labelling: Labelling, options: MeasureOptions, given: WorkContext): Promise<Row[]> {
  const { grid, counts, markers } = labelling;
  let { measured } = options;
  const context = forSize(given, labelling, [measured]);
  if (measured && measured.storage.kind !== 'memory') {
    const reading = { cell: cellShape(grid, measured.bands), passes: 1, reserved: 0 };
    measured = (await (await import('./sources.js')).decodeOnce(measured, reading, context)).source;
  }
  const { spec, summing } = await planTable(labelling, { ...options, measured }, false, context);
  const rows: Row[] = [];
  for (const frames of frameBatches(grid)) {
    // The rows will take more memory than the records, so those never go to files.
    const scan = { labelling, frames, room: Number.MAX_SAFE_INTEGER };
    const part = duringPart(context, frames[0] / grid.frames, (frames[0] + frames.length) / grid.frames);
    const found = await scanRegions(scan, summing, undefined, part);
    for (const [index, frame] of frames.entries()) {
      const markerOf = (label: number): number => markers?.[frame][label] ?? 0;
      const columns = columnsOf(spec, { frame, markerOf });
      for (const range of labelRanges(counts[frame], found[index], spec.bands.length)) {
        const sumsOf = addUpRange(range, spec.bands.length);
        for (let label = range.first; label < range.end; label++) {
          const sums = sumsOf(label);
          if (hasRow(spec, label, markerOf))
            rows.push(Object.fromEntries(columns.map(({ name, value }) => [name, value(sums)])));
        }
      }
    }
  }
  return rows;
}
