// `ultrashed segment` from start to exit, on large inputs.
//
//   npm run bench -- segment [IMAGE] [--reference PROGRAM]    labels, a second cut, and a profile by stage
//   npm run bench -- segment --memory [scene|volume|gigapixel]...
//   npm run bench -- segment --scaling
//
// IMAGE is by default a seeded JPEG of 18 Mpx. PROGRAM is a yardstick that prints its seconds when it is called as
// `PROGRAM PIXELS u1 BANDS 1 HEIGHT WIDTH 4 - -` on the same pixels, raw.
import { execFileSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, statSync, writeFileSync, writeSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { Session } from 'node:inspector/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import sharp from 'sharp';
import { pixelCount, type Shape, wholeBox } from '#dist/src/core/raster/box.js';
import { generate } from '#dist/src/core/raster/generate.js';
import { allocate, bytesOf, type SampleType } from '#dist/src/core/raster/samples.js';
import { openSource } from '#dist/src/io/read/open.js';
import type { Source } from '#dist/src/io/read/source.js';
import { readWindow } from '#dist/src/io/read/window.js';
import { npyHeader } from '#dist/src/io/write/npy.js';
import { buildMerge } from '#dist/src/pipeline/merge/merge.js';
import { formatBytes } from '#dist/src/runtime/memory.js';
import { inlineRunner } from '#dist/src/runtime/task.js';
import { measureCommand } from './command.js';

type Spec = Shape & { bands: number; type: SampleType };

const LARGE: Record<string, Spec & { memory: string }> = {
  scene: { width: 10980, height: 10980, depth: 1, bands: 4, type: 'u16', memory: '1G' },
  volume: { width: 512, height: 512, depth: 512, bands: 1, type: 'u16', memory: '1G' },
  gigapixel: { width: 32768, height: 32768, depth: 1, bands: 1, type: 'u8', memory: '2G' },
};

/** A sample belongs to the innermost function on its stack that one of these matches. */
const STAGES: [stage: string, pattern: RegExp][] = [
  ['reading', /^(readWindow|readBands|paint\w+|copyPixels)$/],
  ['features', /merge\/(features|smooth)\/|^loadFeatures$/],
  ['gradient', /merge\/gradient\//],
  ['basins and atoms', /merge\/(basins|pairs|atoms)\//],
  ['pieces', /merge\/pieces\//],
  ['histograms', /merge\/(palette|histograms)\//],
  ['borders and seams', /merge\/borders\/|^addBlock$/],
  ['packing', /^(packLabels|finishAtoms)$/],
  ['merging', /merge\/(graph|rounds|contract)\//],
];

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { reference: { type: 'string' }, memory: { type: 'boolean' }, scaling: { type: 'boolean' } },
});
const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));

/** A textured pattern, mirrored over and over, since generating every pixel would take longer than the benchmark. */
function writeArray(name: string, { width, height, depth, bands, type }: Spec): string {
  const side = depth > 1 ? 150 : 1500;
  const pattern = { width: side, height: side, depth: Math.min(depth, side) };
  const samples = generate('textured', { ...pattern, bands, type });
  const fold = (at: number): number => (Math.floor(at / side) % 2 ? side - 1 - (at % side) : at % side);
  const path = join(folder, `${name}.npy`);
  const file = openSync(path, 'w');
  writeSync(file, npyHeader(type, [...(depth > 1 ? [depth] : bands > 1 ? [bands] : []), height, width]));
  const rows = allocate(type, side * width);
  for (let band = 0; band < bands; band++)
    for (let z = 0; z < depth; z++) {
      const start = (band * pattern.depth + fold(z)) * side * side;
      for (let y = 0; y < side; y++)
        for (let x = 0; x < width; x++) rows[y * width + x] = samples[start + y * side + fold(x)];
      for (let y = 0; y < height; y++) writeSync(file, bytesOf(rows.subarray(fold(y) * width, (fold(y) + 1) * width)));
    }
  closeSync(file);
  return path;
}

async function writeJpeg(): Promise<string> {
  const [width, height] = [5184, 3456];
  const planes = generate('textured', { width, height, bands: 3 });
  const pixels = new Uint8Array(planes.length).map((_, at) => planes[(at % 3) * width * height + Math.floor(at / 3)]);
  const path = join(folder, 'textured.jpg');
  await sharp(pixels, { raw: { width, height, channels: 3 } })
    .jpeg({ quality: 90 })
    .toFile(path);
  return path;
}

function segment(input: string, ...more: (string | number)[]): ReturnType<typeof measureCommand> {
  return measureCommand([
    'segment',
    input,
    '--out',
    join(folder, 'out'),
    '--threads',
    2,
    '--force',
    '--quiet',
    ...more,
  ]);
}

function bestOfThree(run: () => ReturnType<typeof measureCommand>): ReturnType<typeof measureCommand> {
  return [run(), run(), run()].sort((a, b) => a.seconds - b.seconds)[0];
}

/** Nanoseconds a pixel, on one thread. */
async function profile(source: Source): Promise<Map<string, number>> {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.start');
  await buildMerge(source, { connectivity: 4 }, { runner: inlineRunner, memory: 2 ** 40, scratch: folder });
  const { nodes, samples = [], timeDeltas = [] } = (await session.post('Profiler.stop')).profile;
  session.disconnect();
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const stageOf = new Map<number, string>();
  const visit = ({ id, callFrame: { functionName }, children = [] }: Profiler.ProfileNode, outer: string): void => {
    const idle = functionName === '(idle)' && 'waiting for the decoder';
    const stage = idle || (STAGES.find(([, pattern]) => pattern.test(functionName))?.[0] ?? outer);
    stageOf.set(id, stage);
    for (const child of children) visit(byId.get(child) as Profiler.ProfileNode, stage);
  };
  visit(nodes[0], 'other');
  const times = new Map(STAGES.map(([stage]) => [stage, 0]));
  for (const [i, id] of samples.entries()) {
    const stage = stageOf.get(id) as string;
    times.set(stage, (times.get(stage) ?? 0) + (1000 * timeDeltas[i]) / pixelCount(source));
  }
  return times;
}

async function timeYardstick(program: string, source: Source): Promise<number> {
  const raw = join(folder, 'pixels');
  writeFileSync(raw, bytesOf((await readWindow(source, 0, wholeBox(source))).data));
  const shape = [source.bands, 1, source.height, source.width].map(String);
  return Number(execFileSync(program, [raw, 'u1', ...shape, '4', '-', '-'], { encoding: 'utf8' }));
}

async function speed(input: string): Promise<void> {
  const source = await openSource(input);
  const result = join(folder, 'out', basename(input));
  const first = bestOfThree(() => segment(input, '--outputs', 'labels'));
  const labels = join(folder, 'labels.tif');
  const second = bestOfThree(() => measureCommand(['cut', result, '--regions', 5000, '--threads', 2, '--out', labels]));
  const yardstick = flags.reference && (await timeYardstick(flags.reference, source));
  for (const [name, { seconds, cpuSeconds, peak }] of Object.entries({ segment: first, 'second cut': second })) {
    const ratio = yardstick ? `, ${(yardstick / seconds).toFixed(1)}× the yardstick` : '';
    const rate = (pixelCount(source) / seconds / 1e6).toFixed(1);
    console.log(
      `${name}: ${seconds.toFixed(2)} s (${cpuSeconds.toFixed(2)} s of CPU), ${rate} Mpx/s in ${formatBytes(peak)}${ratio}`,
    );
  }
  console.log(
    `hierarchy: ${(statSync(join(result, 'hierarchy.bin')).size / pixelCount(source)).toFixed(2)} bytes a pixel`,
  );
  console.log('the hierarchy on one thread, in ns a pixel:');
  for (const [stage, time] of await profile(source)) console.log(`  ${stage.padEnd(24)}${time.toFixed(1).padStart(6)}`);
}

function memory(name: string): void {
  const spec = LARGE[name];
  const input = writeArray(name, spec);
  const axes = spec.depth > 1 ? 'ZYX' : spec.bands > 1 ? 'CYX' : 'YX';
  const { seconds, cpuSeconds, peak } = segment(
    input,
    '--axes',
    axes,
    '--regions',
    100_000,
    '--outputs',
    'labels,table',
    '--memory',
    spec.memory,
  );
  console.log(
    `${name}: ${seconds.toFixed(1)} s (${cpuSeconds.toFixed(1)} s of CPU) in ${formatBytes(peak)}, given ${spec.memory}`,
  );
  rmSync(input);
}

function scaling(): void {
  for (const side of [3464, 10954]) {
    const input = writeArray('scaling', { width: side, height: side, depth: 1, bands: 3, type: 'u8' });
    const { seconds, cpuSeconds } = segment(input, '--axes', 'CYX', '--outputs', 'labels');
    const [wall, cpu] = [seconds, cpuSeconds].map((time) => ((1e9 * time) / side ** 2).toFixed(0));
    console.log(`${(side ** 2 / 1e6).toFixed(0)} Mpx: ${wall} ns a pixel (${cpu} of CPU)`);
  }
}

try {
  if (flags.memory) for (const name of positionals.length > 0 ? positionals : Object.keys(LARGE)) memory(name);
  else if (flags.scaling) scaling();
  else await speed(positionals[0] ?? (await writeJpeg()));
} finally {
  rmSync(folder, { recursive: true });
}
