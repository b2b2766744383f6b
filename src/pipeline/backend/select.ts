// Loaded by every job, so all that concerns a real device is imported only once one is wanted.
import { InputError, messageOf, UsageError } from '../../core/errors.js';
import type { GradientStage } from '../../core/raster/gradient-stage.js';
import { mayHaveHardware } from '../../gpu/hardware.js';
import { missingPackages } from '../../gpu/packages.js';
import { PATHS, type Path } from '../../gpu/protocol.js';
import type { DeviceStage } from '../../gpu/stage.js';
import type { SelectOptions } from './auto.js';

/** gpu.js on WebGPU reaches the same devices as WGSL, and is slower and exact on less, so it runs only when named. */
function wantedPaths(): Path[] {
  const named = process.env.ULTRASHED_GPU;
  if (!named) return ['wgsl', 'gl'];
  if (PATHS.includes(named as Path)) return [named as Path];
  throw new UsageError(`ULTRASHED_GPU must be one of ${PATHS.join(', ')}, but is "${named}"`);
}

async function requireStage({ onNote }: SelectOptions): Promise<DeviceStage> {
  const { DRIVER_ADVICE, explain, findDevice, labelOf } = await import('../../gpu/devices.js');
  const { createStage } = await import('../../gpu/stage.js');
  const paths = wantedPaths();
  const found = await findDevice(paths);
  if (Array.isArray(found)) {
    const [best] = paths;
    const causes = explain(
      found.filter(({ route }) => route.path === best || missingPackages(route.path).length === 0),
    );
    const advice = missingPackages(best).length > 0 ? 'Install that beside ultrashed' : DRIVER_ADVICE;
    throw new InputError(`‘backend’ gpu has no device. ${causes}. ${advice}, or use ‘backend’ cpu`);
  }
  onNote(`gradients run on ${labelOf(found.device)}`);
  return createStage(found, { required: true, onNote });
}

async function offerStage(options: SelectOptions): Promise<DeviceStage | undefined> {
  if (!mayHaveHardware()) return undefined;
  const paths = wantedPaths().filter((path) => missingPackages(path).length === 0);
  if (paths.length === 0) return undefined;
  try {
    return await (await import('./auto.js')).fasterStage(paths, options);
  } catch (error) {
    options.onNote(`gradients run on the CPU, since the GPU failed its trial: ${messageOf(error)}`);
    return undefined;
  }
}

/** The stage that a job should use, or undefined for the workers' SIMD kernels. The caller closes it. */
export async function selectStage(
  backend: 'auto' | 'cpu' | 'gpu',
  options: SelectOptions,
): Promise<GradientStage | undefined> {
  if (backend === 'cpu') return undefined;
  return backend === 'gpu' ? requireStage(options) : offerStage(options);
}

/** The memory to set aside for a stage that `selectStage` gave. */
export function stageBytes(stage: GradientStage | undefined): number {
  return (stage as DeviceStage | undefined)?.bytes ?? 0;
}
