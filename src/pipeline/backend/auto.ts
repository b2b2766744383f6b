// `--backend auto` on a machine that may have a GPU.
import { Batcher } from '../../gpu/batcher.js';
import { findDevice, labelOf } from '../../gpu/devices.js';
import type { Path } from '../../gpu/protocol.js';
import { createStage, type DeviceStage, memoryOf } from '../../gpu/stage.js';
import { cpuPace, devicePace, sampleOf } from './race.js';
import { type PendingImage, workloadOf } from './workload.js';

export interface SelectOptions {
  threads: number;
  /** The whole job's budget, in bytes. */
  memory: number;
  /** What `auto` measures on; with none, `auto` is the CPU. */
  images: PendingImage[];
  onNote(message: string): void;
}

/** Below this even the CPU's measurement is a noticeable part of the job. */
const LEAST_SAMPLES = 2 ** 27;
/** About what it takes to open a device and measure it, which a job must be able to win back. */
const TRIAL_SECONDS = 2;
/** A short measurement is noisy, so a near tie goes to the CPU. */
const MARGIN = 1.25;
const MEMORY_SHARE = 1 / 4;

/** A stage on a hardware device, if one does the job's kind of pixels faster than all the threads together. */
export async function fasterStage(paths: Path[], options: SelectOptions): Promise<DeviceStage | undefined> {
  const { threads, memory, images, onNote } = options;
  const workload = await workloadOf(images);
  if (!workload || workload.pixels * workload.bands < LEAST_SAMPLES) return undefined;
  const sample = sampleOf(workload);
  const cpu = await cpuPace(sample, threads);
  if (cpu * workload.pixels < TRIAL_SECONDS) return undefined;

  const found = await findDevice(paths);
  if (Array.isArray(found)) return undefined;
  let stage: DeviceStage | undefined;
  try {
    if (found.device.software || memoryOf(found) > MEMORY_SHARE * memory) return undefined;
    const speedUp = cpu / (await devicePace(sample, new Batcher(found)));
    if (speedUp < MARGIN) return undefined;
    onNote(`gradients run on ${labelOf(found.device)}, measured ${speedUp.toFixed(1)} times as fast as the CPU`);
    stage = createStage(found, { required: false, onNote });
    return stage;
  } finally {
    if (!stage) await found.link.close();
  }
}
