import { existsSync, mkdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { UsageError } from '../core/errors.js';
import { pixelCount } from '../core/raster/box.js';
import { selectStage, stageBytes } from '../pipeline/backend/select.js';
import { TOO_LITTLE_MEMORY, tooLittleMemory } from '../pipeline/need.js';
import { type ImagePlan, planImage } from '../pipeline/plan.js';
import { processImage } from '../pipeline/process.js';
import { explainAddressLimit } from '../runtime/address-space.js';
import { collectGarbage } from '../runtime/garbage.js';
import { GroupLost } from '../runtime/groups.js';
import { defaultMemory, defaultThreads, idleMemory, LEAST_BUDGET } from '../runtime/memory.js';
import type { Pool } from '../runtime/pool.js';
import { inlineRunner, type Runner } from '../runtime/task.js';
import { type Claim, createAdmission, GROUPED_IMAGES_PER_PLACE } from './admission.js';
import { codeOf } from './faults.js';
import type { MACHINE } from './job/settings.js';
import type { Values } from './job/table.js';
import { publish } from './publish.js';
import type { ImageReport } from './report.js';
import { type ImageTask, openTask, reportOf } from './task.js';
import type { Workspace } from './workspace.js';

export type MachineSettings = Values<typeof MACHINE>;
type Staging = Pick<Workspace, 'output' | 'newPath'>;

interface ImageWatcher {
  signal: AbortSignal;
  onProgress(fraction: number, pixels: number): void;
}

/** This machine's threads, device and memory, shared by all the images of a batch or of a worker. */
export interface Machine {
  threads: number;
  /** How many images to offer at once; they start as memory allows. */
  lanes: number;
  /** Computes and publishes one result. When it throws, the image has left nothing behind. */
  process(task: ImageTask, workspace: Staging, watcher: ImageWatcher): Promise<ImageReport>;
  /** Ends the threads, which frees their memory. The next image starts new ones. */
  stopThreads(): Promise<void>;
  close(): Promise<void>;
}

/** The share of the budget that an image may leave behind in the threads: the estimates have that much to spare. */
const MAX_LINGERING = 0.1;
/** The share that the shared values of finished images may take before they are collected. */
const MAX_GARBAGE = 0.03;
/** A smaller image leaves too little in the threads to pay for starting new ones. */
const RESTART_SAMPLES = 2 ** 22;
/** A run of one image this small is over before a thread would have started. */
const TINY_SAMPLES = 2 ** 18;

async function startPool(threads: number): Promise<Pool> {
  // Node 20 optimises, in every thread, long functions that run once an image, which takes far more time than it saves.
  // Fifteen times its threshold still optimises a loop over pixels at once. Later versions allow for a function's length.
  if (process.versions.node.startsWith('20.'))
    (await import('node:v8')).setFlagsFromString('--interrupt-budget=2000000');
  return (await import('../runtime/pool.js')).createPool(threads);
}

/** `reserved` is what the caller itself holds, such as the list of images; `tasks` are those known so far. */
export async function openMachine(
  settings: MachineSettings,
  reserved: number,
  onNote: (message: string) => void,
  tasks: ImageTask[] = [],
): Promise<Machine> {
  const { memory = defaultMemory(), backend = 'auto', tile } = settings;
  const threads = settings.threads ?? defaultThreads(memory - reserved);
  const stage = await selectStage(backend, { threads, memory, images: tasks, onNote });
  const overhead = idleMemory(threads) + stageBytes(stage) + reserved;
  const budget = memory - overhead;
  const limits = { memory: budget, overhead, runner: { threads } };
  if (budget < LEAST_BUDGET) {
    await stage?.close();
    throw new UsageError(tooLittleMemory('even the smallest image', LEAST_BUDGET, limits).message.replace(':', ''));
  }

  let pool: Promise<Pool> | undefined;
  function runnerFor(samples: number): Runner | Promise<Runner> {
    if (tasks.length === 1 && samples <= TINY_SAMPLES) return { ...inlineRunner, threads };
    pool ??= startPool(threads);
    return pool;
  }
  // One image more than there are threads fills the gaps while another is in a step that one thread does alone.
  const places = threads + 1;
  const admit = createAdmission(budget, places);

  let sharedGarbage = 0;

  async function stopThreads(): Promise<void> {
    const stopping = pool;
    pool = undefined;
    await (await stopping)?.close();
  }

  /** An image that is granted the whole budget runs alone. If it is large, it leaves fresh threads to the next. */
  async function attempt(
    plan: ImagePlan,
    task: ImageTask,
    workspace: Staging,
    watcher: ImageWatcher,
    claim: Claim,
  ): Promise<ImageReport> {
    const { bytes: granted, grouped } = claim;
    const { signal, onProgress } = watcher;
    const { source } = plan.compute;
    const pixels = pixelCount(source) * source.frames;
    const [staged, scratch] = [workspace.newPath(), workspace.newPath()];
    const release = await admit(claim);
    try {
      const runner = await runnerFor(pixels * source.bands);
      signal.throwIfAborted();
      mkdirSync(staged);
      const { cuts } = task.options;
      const remarks = { cuts: cuts.length > 0 ? cuts : undefined, fingerprint: task.fingerprint };
      const context = { runner, memory: granted, overhead, grouped, scratch, signal, stage, remarks };
      const meta = await processImage(plan, staged, {
        ...context,
        onProgress: (fraction) => onProgress(fraction, pixels),
      });
      const dropped = await publish(staged, workspace.output, task.result);
      const losses = dropped.length > 0 ? [`dropped ${dropped.join(', ')}, which only the earlier result had`] : [];
      return reportOf(task, 'done', { ...meta, warnings: [...meta.warnings, ...losses] });
    } finally {
      if (granted === budget && pixels * source.bands > RESTART_SAMPLES) await stopThreads();
      sharedGarbage += plan.shared;
      if (sharedGarbage > budget * MAX_GARBAGE) {
        sharedGarbage = 0;
        collectGarbage();
      }
      release();
      for (const folder of [staged, scratch])
        if (existsSync(folder)) await rm(folder, { recursive: true, force: true, maxRetries: 3 });
    }
  }

  return {
    threads,
    lanes: places * GROUPED_IMAGES_PER_PLACE,
    async process(task, workspace, watcher) {
      const source = await openTask(task);
      if (task.options.stack === 'volume' && source.depth === 1)
        source.warnings.push(
          'it is a single plane; to make a volume of slices, give their folder instead of the files',
        );
      const plan = await planImage(source, task.options, threads, tile);
      const { least, inMemory, lingering, grouped } = plan;
      if (least > budget) throw tooLittleMemory(source.path, least, limits);
      const bytes = lingering > budget * MAX_LINGERING ? budget : Math.min(inMemory, budget);
      const persist = (claim: Claim): Promise<ImageReport> =>
        attempt(plan, task, workspace, watcher, claim).catch((error: unknown) => {
          // Alone in a thread, only the image that crashed it fails.
          if (error instanceof GroupLost) return persist({ ...claim, grouped: false });
          // Some needs show only in the pixels.
          if (claim.bytes < budget && codeOf(error) === TOO_LITTLE_MEMORY)
            return persist({ bytes: budget, grouped: false });
          throw explainAddressLimit(error);
        });
      return persist({ bytes, grouped });
    },
    stopThreads,
    async close() {
      await Promise.all([stopThreads(), stage?.close()]);
    },
  };
}
