// Drives kernels/gpu/gradient.wgsl: a batch is one input buffer, one submission and one readback.
import { readFileSync } from 'node:fs';
import { pixelCount } from '../core/raster/box.js';
import type { GradientRequest } from '../core/raster/gradient-stage.js';
import { bytesOf, bytesPerSample, type Levels, sampleTypeOf, viewSamples } from '../core/raster/samples.js';
import { builtFile } from '../runtime/built.js';
import { checked, largestBuffer, openAdapter } from './dawn.js';
import { directionCount, levelTypeFor, normOf } from './levels.js';
import type { EndPhase, Kernels, Outcome } from './protocol.js';

/** As GROUP in the kernel. */
const GROUP = 128;
/** Uniforms are bound at multiples of 256 bytes. */
const PIECE_WORDS = 64;

type Entry = 'gradient' | 'range';

/** A request with the places of its arrays in the batch's buffers, in words. */
type Placed = { request: GradientRequest; samples: number; mask: number } & Record<Entry, number>;

function entriesOf(request: GradientRequest): Entry[] {
  return request.range ? ['gradient', 'range'] : ['gradient'];
}

function levelCount(request: GradientRequest, entry: Entry): number {
  return pixelCount(request.pixels.box) * (entry === 'gradient' ? directionCount(request) : 1);
}

function levelBytes(request: GradientRequest): number {
  return bytesPerSample(levelTypeFor(request));
}

function layOut(pieces: GradientRequest[]): { placed: Placed[]; input: number; output: number } {
  const words = { input: 0, output: 0 };
  const reserve = (buffer: keyof typeof words, bytes: number): number => {
    const start = words[buffer];
    // Even, so that 64-bit levels are aligned.
    words[buffer] += 2 * Math.ceil(bytes / 8);
    return start;
  };
  const placed = pieces.map((request) => ({
    request,
    samples: reserve('input', request.pixels.data.byteLength),
    mask: request.pixels.mask ? reserve('input', request.pixels.mask.length) : 0,
    gradient: reserve('output', levelCount(request, 'gradient') * levelBytes(request)),
    range: request.range ? reserve('output', levelCount(request, 'range') * levelBytes(request)) : 0,
  }));
  return { placed, input: 4 * words.input, output: 4 * words.output };
}

/** Neither the size nor the number of bands is among them, so a job compiles once for each kind of image. */
function constantsOf(request: GradientRequest): Record<string, number> {
  const type = sampleTypeOf(request.pixels.data);
  return {
    SAMPLE_BITS: 8 * bytesPerSample(type),
    LEVEL_BITS: 8 * levelBytes(request),
    SIGNED: Number(type.startsWith('i')),
    FLOAT: Number(type === 'f32'),
    SUMMED: Number(normOf(request) !== 'linf'),
    SQUARED: Number(normOf(request) === 'l2'),
    DIRECTIONS: directionCount(request),
  };
}

/** Turns 64-bit sums into f64 norms in place. False when one is so large that f64 would have rounded on the way. */
function widen(levels: Levels, squared: boolean): boolean {
  const words = new Uint32Array(levels.buffer, levels.byteOffset, 2 * levels.length);
  for (let i = 0; i < levels.length; i++) {
    const sum = words[2 * i] + words[2 * i + 1] * 2 ** 32;
    if (sum >= 2 ** 53) return false;
    levels[i] = squared ? Math.sqrt(sum) : sum;
  }
  return true;
}

function unpack(place: Placed, output: ArrayBuffer): Outcome {
  const { request } = place;
  const type = levelTypeFor(request);
  const maps = entriesOf(request).map((entry) =>
    viewSamples(type, output, 4 * place[entry], levelCount(request, entry)),
  );
  if (type === 'f64' && !maps.every((levels) => widen(levels, request.metric === 'l2')))
    return { declined: 'sums over the bands reach 2^53' };
  return { gradient: maps[0], range: maps[1] };
}

/** The pipelines and buffers of one device, made on first use and kept for the job. */
class Shaders {
  private readonly module: GPUShaderModule;
  private readonly bindings: GPUBindGroupLayout;
  private readonly pipelines = new Map<string, GPUComputePipeline>();
  private readonly buffers = new Map<string, GPUBuffer>();

  constructor(private readonly device: GPUDevice) {
    this.module = device.createShaderModule({ code: readFileSync(builtFile('kernels/gpu/gradient.wgsl'), 'utf8') });
    const kinds: GPUBufferBindingLayout[] = [
      { type: 'uniform', hasDynamicOffset: true },
      { type: 'read-only-storage' },
      { type: 'storage' },
    ];
    const entries = kinds.map((buffer, binding) => ({ binding, buffer, visibility: GPUShaderStage.COMPUTE }));
    this.bindings = device.createBindGroupLayout({ entries });
  }

  async run(pieces: GradientRequest[], endPhase: EndPhase): Promise<Outcome[]> {
    const { STORAGE, UNIFORM, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
    const { placed, ...bytes } = layOut(pieces);
    const uniforms = this.buffer('uniforms', 4 * PIECE_WORDS * pieces.length, UNIFORM | COPY_DST);
    const input = this.buffer('input', bytes.input, STORAGE | COPY_DST);
    const output = this.buffer('output', bytes.output, STORAGE | COPY_SRC);
    const staging = this.buffer('staging', bytes.output, MAP_READ | COPY_DST);

    this.upload(placed, uniforms, input);
    await endPhase('upload');

    this.dispatch(pieces, [{ buffer: uniforms, size: 4 * PIECE_WORDS }, { buffer: input }, { buffer: output }]);
    await endPhase('compute');

    const encoder = this.device.createCommandEncoder();
    encoder.copyBufferToBuffer(output, 0, staging, 0, bytes.output);
    this.device.queue.submit([encoder.finish()]);
    await staging.mapAsync(GPUMapMode.READ, 0, bytes.output);
    const levels = staging.getMappedRange(0, bytes.output).slice(0);
    staging.unmap();
    const outcomes = placed.map((place) => unpack(place, levels));
    await endPhase('readback');
    return outcomes;
  }

  private upload(placed: Placed[], uniforms: GPUBuffer, input: GPUBuffer): void {
    const table = new Uint32Array(PIECE_WORDS * placed.length);
    placed.forEach(({ request, samples, mask, gradient, range }, index) => {
      const { box, bands, data, mask: valid } = request.pixels;
      table.set([box.width, box.height, box.depth, bands, samples, mask, gradient, range], PIECE_WORDS * index);
      this.write(input, samples, data);
      if (valid) this.write(input, mask, valid);
    });
    this.write(uniforms, 0, table);
  }

  /** A write must be whole words, so an odd tail goes by itself, padded. */
  private write(buffer: GPUBuffer, word: number, data: ArrayBufferView): void {
    const bytes = bytesOf(data) as Uint8Array<ArrayBuffer>;
    const whole = bytes.length - (bytes.length % 4);
    if (whole > 0) this.device.queue.writeBuffer(buffer, 4 * word, bytes.subarray(0, whole));
    if (whole === bytes.length) return;
    const tail = new Uint8Array(4);
    tail.set(bytes.subarray(whole));
    this.device.queue.writeBuffer(buffer, 4 * word + whole, tail);
  }

  private dispatch(pieces: GradientRequest[], resources: GPUBufferBinding[]): void {
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const group = this.device.createBindGroup({ layout: this.bindings, entries });
    const encoder = this.device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pieces.forEach((request, index) => {
      pass.setBindGroup(0, group, [4 * PIECE_WORDS * index]);
      for (const entry of entriesOf(request)) {
        const levelsPerGroup = GROUP * Math.max(1, 4 / levelBytes(request));
        pass.setPipeline(this.pipeline(request, entry));
        pass.dispatchWorkgroups(Math.ceil(levelCount(request, entry) / levelsPerGroup));
      }
    });
    pass.end();
    this.device.queue.submit([encoder.finish()]);
  }

  private pipeline(request: GradientRequest, entryPoint: Entry): GPUComputePipeline {
    const constants = constantsOf(request);
    const key = `${entryPoint} ${Object.values(constants)}`;
    const pipeline =
      this.pipelines.get(key) ??
      this.device.createComputePipeline({
        layout: this.device.createPipelineLayout({ bindGroupLayouts: [this.bindings] }),
        compute: { module: this.module, entryPoint, constants },
      });
    this.pipelines.set(key, pipeline);
    return pipeline;
  }

  private buffer(name: string, size: number, usage: number): GPUBuffer {
    const kept = this.buffers.get(name);
    if (kept && kept.size >= size) return kept;
    kept?.destroy();
    const buffer = this.device.createBuffer({ size, usage });
    this.buffers.set(name, buffer);
    return buffer;
  }
}

export async function openWgsl(gles: boolean): Promise<Kernels> {
  const { adapter, description } = await openAdapter(gles);
  const device = await adapter.requestDevice();
  const shaders = await checked(device, async () => new Shaders(device));
  const largestDispatch = 4 * GROUP * device.limits.maxComputeWorkgroupsPerDimension;
  return {
    device: { ...description, api: `WGSL on ${description.api}` },
    limits: { batchBytes: Math.min(largestBuffer(device), largestDispatch), valueBytes: 1 },
    run: (pieces, endPhase) => checked(device, () => shaders.run(pieces, endPhase)),
    idle: () => device.queue.onSubmittedWorkDone(),
  };
}
