// The records of the regions in one cell.
import { type Box, pixelCount } from '../raster/box.js';
import { bytesPerSample, type SampleType, sampleTypeOf, viewSamples } from '../raster/samples.js';
import { copySamples, forEachRun, type Window } from '../raster/window.js';
import { type CellKernel, loadCell, MASKED, sortSlots } from './cell.js';
import { bandField, FIELD, recordLength } from './sums.js';

/** The labels that are read around a cell. */
export const MEASURE_MARGIN = 2;

export interface MeasuredBand {
  /** Of one band. */
  window: Window;
  /** The value that stands for no data, and the test for it, which allows floats a tolerance. */
  nodata?: { value: number; matches(sample: number): boolean };
}

/** The area of `length` pixels of a row, from the pixel (x, y) on. */
export type RunArea = (x: number, y: number, length: number) => number;

interface Measuring {
  labels: Window<Uint32Array>;
  volume: boolean;
  /** The label of masked pixels, if there may be any. */
  masked?: number;
  /** Whether label 0 gets a record too. */
  withGround?: boolean;
  bands: MeasuredBand[];
  /** The mask that came with the bands. */
  mask?: Window<Uint8Array>;
  area?: RunArea;
  groundArea?: RunArea;
}

/** The types that the kernel sums as they are, and what it subtracts to make them signed. The rest go as f64. */
const BIASES: Partial<Record<SampleType, number>> = { u8: 0, i16: 0, u16: 2 ** 15 };

/** Of each run in the kernel: x, y, z, length and slot, as 16-bit numbers, and one more. */
const RUN_LENGTH = 6;

/**
 * The pixels of regions, by index in the cell, that are masked although all their samples are good, as by an alpha
 * channel. They stay out of every band. A pixel that is masked for the sake of one band still counts in the others.
 */
function hiddenPixels({ labels, bands, mask }: Measuring, cell: Box): number[] {
  const hidden: number[] = [];
  if (!mask) return hidden;
  const { box, data } = labels;
  const isGood = (at: number): boolean =>
    bands.every(({ window, nodata }) => Number.isFinite(window.data[at]) && !nodata?.matches(window.data[at]));
  const labelAt = (index: number): number => {
    const row = Math.floor(index / cell.width);
    const [y, z] = [cell.y + (row % cell.height), cell.z + Math.floor(row / cell.height)];
    return data[((z - box.z) * box.height + y - box.y) * box.width + cell.x + (index % cell.width) - box.x];
  };
  forEachRun(cell, 1, mask.box, cell, (from, to, length) => {
    const run = mask.data.subarray(from, from + length);
    for (let step = run.indexOf(0); step >= 0 && step < length; step++)
      if (run[step] === 0 && labelAt(to + step) !== 0 && isGood(from + step)) hidden.push(to + step);
  });
  return hidden;
}

function sumBands(kernel: CellKernel, measuring: Measuring, cell: Box): void {
  const pixels = pixelCount(cell);
  const hidden = hiddenPixels(measuring, cell);
  const place = kernel.reserve(8 * pixels);
  for (const [band, { window, nodata }] of measuring.bands.entries()) {
    const type = sampleTypeOf(window.data);
    const bias = hidden.length > 0 ? undefined : BIASES[type];
    const data = viewSamples(bias === undefined ? 'f64' : type, kernel.memory.buffer, place, pixels);
    copySamples(window, { box: cell, bands: 1, data });
    if (bias !== undefined) {
      const possible =
        nodata !== undefined && (window.data.constructor as typeof Int16Array).of(nodata.value)[0] === nodata.value;
      kernel.sumIntegers(place, bandField(band), bytesPerSample(type), bias, Number(possible), nodata?.value ?? 0);
      continue;
    }
    if (nodata) for (let at = 0; at < pixels; at++) if (nodata.matches(data[at])) data[at] = Number.NaN;
    for (const at of hidden) data[at] = Number.NaN;
    kernel.sumFloats(place, bandField(band));
  }
}

function sumAreas(kernel: CellKernel, cell: Box, areaOf: RunArea, sums: Float64Array, length: number): void {
  const runs = new Uint16Array(kernel.memory.buffer, kernel.firstRun(), RUN_LENGTH * kernel.countRuns());
  for (let at = 0; at < runs.length; at += RUN_LENGTH)
    sums[runs[at + 4] * length] += areaOf(cell.x + runs[at], cell.y + runs[at + 1], runs[at + 3]);
}

/** A record for each region in the cell, in the order of labels. They last until this thread's next cell. */
export function measureCell(measuring: Measuring, cell: Box): Float64Array {
  const { labels, volume, masked, withGround, bands, area, groundArea } = measuring;
  const kernel = loadCell(labels, cell, MEASURE_MARGIN, volume);
  const count = kernel.findRuns(withGround ? 0 : 1, MASKED - 1);
  if (count === 0) return new Float64Array();
  sortSlots(kernel, count);
  kernel.assignSlots();
  const length = recordLength(bands.length);
  const start = kernel.beginRecords(length);
  kernel.sumShapes(cell.x, cell.y, cell.z, Number(masked !== undefined), masked ?? 0);
  sumBands(kernel, measuring, cell);
  const records = new Float64Array(kernel.memory.buffer, start, count * length);
  if (area) sumAreas(kernel, cell, area, records.subarray(FIELD.area), length);
  if (groundArea) sumAreas(kernel, cell, groundArea, records.subarray(FIELD.groundArea), length);
  return records;
}
