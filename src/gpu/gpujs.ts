// Drives the kernels of kernels/gpu/gradient.ts through gpu.js, on WebGPU or on headless GL.
import { accumulate, gradient, offsetOf, range, upload } from '../../kernels/gpu/gradient.js';
import type { GradientRequest } from '../core/raster/gradient-stage.js';
import { checked, largestBuffer, openAdapter } from './dawn.js';
import { toLevels, toPlanes } from './floats.js';
import { isSoftwareName } from './hardware.js';
import { directionCount, MOST_BANDS, normOf } from './levels.js';
import { loadPackage } from './packages.js';
import type { EndPhase, Kernels, Outcome } from './protocol.js';

/** An array that stays on the device, in (z, y, x) order. */
interface Texture {
  toArray(): Float32Array[][] | Promise<Float32Array[][]>;
}

interface Kernel {
  (...values: unknown[]): Texture | Promise<Texture>;
  kernel: object;
  setOutput(size: number[]): void;
}

interface GpuJs {
  GPU: new (settings: object) => { createKernel(source: unknown, settings: object): Kernel };
  input(values: Float32Array, size: number[]): unknown;
  WebGPUContext: { acquire(): Promise<{ device: GPUDevice }> };
}

const KERNEL_CLASSES = { webgpu: 'WebGPUKernel', headlessgl: 'HeadlessGLKernel' };
const NORMS = { linf: 0, l1: 1, l2: 2 };

/** The GL back end finds an element by arithmetic in f32, so an array must stay well under 2^24 of them. */
const GL_ELEMENTS = 2 ** 22;

const SETTINGS = {
  output: [1, 1, 1],
  precision: 'single',
  tactic: 'precision',
  pipeline: true,
  dynamicOutput: true,
  dynamicArguments: true,
  loopMaxIterations: MOST_BANDS,
};

const HELPERS = [
  {
    name: 'accumulate',
    source: accumulate.toString(),
    argumentTypes: ['Number', 'Number', 'Number'],
    returnType: 'Number',
  },
  { name: 'offsetOf', source: offsetOf.toString(), argumentTypes: ['Number', 'Number'], returnType: 'Array(3)' },
];

/** Sizes, bands and metric are arguments, so each kernel compiles once. */
function createRun(library: GpuJs, mode: keyof typeof KERNEL_CLASSES, context?: object): Kernels['run'] {
  const gpu = new library.GPU({ mode, context });
  const create = (source: unknown): Kernel => gpu.createKernel(source, { ...SETTINGS, functions: HELPERS });
  const kernels = { upload: create(upload), gradient: create(gradient), range: create(range) };

  const launch = async (kernel: Kernel, size: number[], values: unknown[]): Promise<Texture> => {
    kernel.setOutput(size);
    const texture = await kernel(...values);
    // gpu.js swaps in a CPU kernel, without a word, for one that it cannot build.
    const used = kernel.kernel.constructor.name;
    if (used !== KERNEL_CLASSES[mode]) throw new Error(`gpu.js fell back from ${KERNEL_CLASSES[mode]} to ${used}`);
    return texture;
  };

  const runPiece = async (request: GradientRequest, endPhase: EndPhase): Promise<Outcome> => {
    const { bands, box } = request.pixels;
    const { width, height, depth } = box;
    const planes = toPlanes(request.pixels);
    if (typeof planes === 'string') return { declined: planes };
    const size = [width, height, depth * (bands + 1)];
    const uploaded = await launch(kernels.upload, size, [library.input(planes, size)]);
    await endPhase('upload');

    const directions = directionCount(request);
    const values = [uploaded, width, height, depth, bands, directions, NORMS[normOf(request)]];
    const textures = [await launch(kernels.gradient, [width, height, depth * directions], values)];
    if (request.range) textures.push(await launch(kernels.range, [width, height, depth], values));
    await endPhase('compute');

    const maps = [];
    for (const texture of textures) maps.push(toLevels(request, (await texture.toArray()).flat()));
    await endPhase('readback');
    if (!maps[0] || maps.includes(undefined)) return { declined: 'levels reach 2^24, and gpu.js has only f32' };
    return { gradient: maps[0], range: maps[1] };
  };

  return async (pieces, endPhase) => {
    const outcomes = [];
    for (const piece of pieces) outcomes.push(await runPiece(piece, endPhase));
    return outcomes;
  };
}

export async function openGpuJs(gles: boolean): Promise<Kernels> {
  const { adapter, description } = await openAdapter(gles);
  // gpu.js asks the browser for an adapter; this one has been named and checked.
  Object.defineProperty(globalThis, 'navigator', { value: { gpu: { requestAdapter: async () => adapter } } });
  const library = (await loadPackage<{ default: GpuJs }>('gpu.js')).default;
  const { device } = await library.WebGPUContext.acquire();
  const run = createRun(library, 'webgpu');
  return {
    device: { ...description, api: `gpu.js on ${description.api}` },
    limits: { batchBytes: largestBuffer(device), valueBytes: 4 },
    run: (pieces, endPhase) => checked(device, () => run(pieces, endPhase)),
    idle: () => device.queue.onSubmittedWorkDone(),
  };
}

/** headless-gl calls every device ANGLE. Only the native class beneath its context gives the driver's own name. */
function rendererOf(gl: WebGLRenderingContext): string | undefined {
  const context = (gl.createBuffer() as { _ctx?: object })._ctx;
  const native = context && Object.getPrototypeOf(Object.getPrototypeOf(context));
  return /^ANGLE \((.+)\)$/.exec(native?.getParameter?.call(context, gl.RENDERER))?.[1];
}

export async function openGl(): Promise<Kernels> {
  type CreateContext = (width: number, height: number) => WebGLRenderingContext | null;
  const gl = (await loadPackage<{ default: CreateContext }>('gl')).default(1, 1);
  if (!gl) throw new Error('no OpenGL context could be made (on Linux it needs an X display)');
  const name = rendererOf(gl) ?? 'unnamed renderer, taken for software';
  const run = createRun((await loadPackage<{ default: GpuJs }>('gpu.js')).default, 'headlessgl', gl);
  return {
    device: { name, api: 'gpu.js on headless GL', software: isSoftwareName(name) },
    limits: { batchBytes: 4 * Math.min(GL_ELEMENTS, gl.getParameter(gl.MAX_TEXTURE_SIZE) ** 2 / 2), valueBytes: 4 },
    async run(pieces: GradientRequest[], endPhase: EndPhase): Promise<Outcome[]> {
      const outcomes = await run(pieces, endPhase);
      const error = gl.getError();
      if (error !== gl.NO_ERROR) throw new Error(`OpenGL error 0x${error.toString(16)}`);
      return outcomes;
    },
    idle: async () => gl.finish(),
  };
}
