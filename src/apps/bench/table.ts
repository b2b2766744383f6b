import { pixelCount } from '../../core/raster/box.js';
import { labelOf } from '../../gpu/devices.js';
import type { BenchReport, CaseReport } from './bench.js';
import type { Measurement } from './measure.js';

const HEADINGS = ['back end', 'Mpx/s', 'total ms', 'upload', 'compute', 'readback', 'share of job', 'output'];
const WIDTHS = [17, 8, 10, 9, 9, 9, 13, 0];

function figure(value: number): string {
  return value >= 100 ? value.toFixed(0) : value.toPrecision(3);
}

function line([first, ...cells]: string[]): string {
  const padded = cells.map((cell, index) => cell.padStart(WIDTHS[index + 1]));
  return `  ${first.padEnd(WIDTHS[0])}${padded.slice(0, -1).join('')}  ${padded.at(-1)}`;
}

function row(measurement: Measurement, image: CaseReport, { devices }: BenchReport): string {
  const software = devices.some(
    (device) => device.backend === measurement.backend && 'name' in device && device.software,
  );
  const label = software ? `${measurement.backend} (software)` : measurement.backend;
  if ('declined' in measurement) return line([label, `left to the CPU: ${measurement.declined}`]);
  if ('failed' in measurement) return line([label, `FAILED: ${measurement.failed}`]);
  const { seconds, phases, share, agrees } = measurement;
  const times = [seconds, phases?.upload, phases?.compute, phases?.readback];
  return line([
    label,
    figure(pixelCount(image) / seconds / 1e6),
    ...times.map((time) => (time === undefined ? '-' : figure(1000 * time))),
    `${(100 * share).toFixed(1)}%`,
    measurement.backend === 'plain' ? 'reference' : agrees ? 'same' : 'DIFFERS',
  ]);
}

function section(image: CaseReport, report: BenchReport): string[] {
  const { name, width, height, depth, type, bands, connectivity, metric, restSeconds } = image;
  const size = [width, height, ...(depth > 1 ? [depth] : [])].join('×');
  const samples = bands > 1 ? `${bands} bands of ${type}, ${metric}` : type;
  return [
    '',
    `${name}: ${size}, ${samples}, ${connectivity}-connected; the rest of the job takes ${figure(1000 * restSeconds)} ms`,
    line(HEADINGS),
    ...image.backends.map((measurement) => row(measurement, image, report)),
  ];
}

export function formatBench(report: BenchReport): string {
  const { machine, devices, cases } = report;
  const software = devices.some((device) => 'name' in device && device.software);
  return [
    `Gradients and per-pixel ranges on ${machine.processor}, ${machine.cores} cores, Node ${machine.node}`,
    'plain  JavaScript, one thread',
    'simd   WebAssembly, one thread',
    ...devices.map((device) => device.backend.padEnd(7) + ('name' in device ? labelOf(device) : device.unavailable)),
    ...cases.flatMap((image) => section(image, report)),
    ...(software ? ['', 'A software device runs on the CPU. Its times say nothing about a real GPU.'] : []),
    '',
  ].join('\n');
}
