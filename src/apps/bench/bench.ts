import type { Shape } from '../../core/raster/box.js';
import { type Connectivity, defaultConnectivity, type Metric } from '../../core/raster/grid.js';
import { type SampleType, sampleTypeOf } from '../../core/raster/samples.js';
import { Batcher } from '../../gpu/batcher.js';
import { explain, findDevice, type OpenDevice } from '../../gpu/devices.js';
import { describeMachine, type Machine } from '../../gpu/machine.js';
import { type Device, PATHS, type Path } from '../../gpu/protocol.js';
import { type Case, generatedCase, imageCase } from './cases.js';
import { type Measured, measure } from './measure.js';

interface BenchOptions {
  /** Without any, generated images of each size and type are measured. */
  images: string[];
  sizes: number[];
  types: SampleType[];
  connectivity?: Connectivity;
  metric: Metric;
  /** The least time for each measurement. */
  seconds: number;
  onCase(name: string, index: number, count: number): void;
}

export interface CaseReport extends Shape, Measured {
  name: string;
  type: SampleType;
  bands: number;
  connectivity: Connectivity;
  metric: Metric;
}

export interface BenchReport {
  machine: Machine;
  devices: ({ backend: Path } & (Device | { unavailable: string }))[];
  cases: CaseReport[];
}

async function casesOf({ images, sizes, types }: BenchOptions): Promise<Case[]> {
  if (images.length > 0) return Promise.all(images.map(imageCase));
  return sizes.flatMap((side) => types.map((type) => generatedCase(side, type)));
}

/** Measures the gradient and range stage on every back end that this machine has. */
export async function runBench(options: BenchOptions): Promise<BenchReport> {
  const cases = await casesOf(options);
  const report: BenchReport = { machine: describeMachine(), devices: [], cases: [] };
  const opened: OpenDevice[] = [];
  try {
    for (const backend of PATHS) {
      const found = await findDevice([backend]);
      if (!Array.isArray(found)) opened.push(found);
      report.devices.push({ backend, ...(Array.isArray(found) ? { unavailable: explain(found) } : found.device) });
    }
    const contenders = opened.map((open) => ({ path: open.route.path, batcher: new Batcher(open) }));
    for (const [index, { name, load }] of cases.entries()) {
      options.onCase(name, index, cases.length);
      const pixels = await load();
      const { width, height, depth } = pixels.box;
      const { metric, connectivity = defaultConnectivity(pixels.box) } = options;
      const measured = await measure({ pixels, connectivity, metric, range: true }, contenders, options.seconds);
      const image = { name, width, height, depth, type: sampleTypeOf(pixels.data), bands: pixels.bands };
      report.cases.push({ ...image, connectivity, metric, ...measured });
    }
    return report;
  } finally {
    await Promise.all(opened.map(({ link }) => link.close()));
  }
}

/** Whether every back end that was tried ran, and gave the right bytes. */
export function isSound({ cases }: BenchReport): boolean {
  return cases.every(({ backends }) => backends.every((row) => 'declined' in row || ('agrees' in row && row.agrees)));
}
