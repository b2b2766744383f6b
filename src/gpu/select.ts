// Loaded by every job, so all that concerns a real device is imported only once one is wanted.
import { InputError } from '../errors.js';
import type { GradientStage } from '../gradient/stage.js';
import { MIB } from '../pool/memory.js';

export interface SelectOptions {
  threads: number;
  /** The whole job's budget, in bytes. */
  memory: number;
  onNote(message: string): void;
}

/** The device's process with its driver, and the batches on their way to and from it. */
const STAGE_BYTES = 320 * MIB;

async function requireStage({ onNote }: SelectOptions): Promise<GradientStage> {
  const { DRIVER_ADVICE, explain, findDevice } = await import('./devices.js');
  const { createStage } = await import('./stage.js');
  const found = await findDevice(['wgsl', 'gl']);
  if (Array.isArray(found))
    throw new InputError(`--backend gpu found no device. ${explain(found)}. ${DRIVER_ADVICE}, or use --backend cpu`);
  const { name, api, software } = found.device;
  onNote(`gradients run on ${name} (${api})${software ? ', a software device that is slower than --backend cpu' : ''}`);
  return createStage(found, { required: true, onNote });
}

/** The stage that a job should use, or undefined for the workers' SIMD kernels. The caller closes it. */
export async function selectStage(
  backend: 'auto' | 'cpu' | 'gpu',
  options: SelectOptions,
): Promise<GradientStage | undefined> {
  return backend === 'gpu' ? requireStage(options) : undefined;
}

/** The memory to set aside for a stage. */
export function stageBytes(stage: GradientStage | undefined): number {
  return stage ? STAGE_BYTES : 0;
}
