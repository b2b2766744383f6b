import { messageOf } from '../core/errors.js';
import type { GradientRequest, GradientStage } from '../core/raster/gradient-stage.js';
import { BATCH_BYTES, Batcher } from './batcher.js';
import type { OpenDevice } from './devices.js';
import { Link } from './link.js';
import type { Outcome } from './protocol.js';

interface StageOptions {
  /**
   * Whether the user asked for the device. Its loss then fails the blocks in flight, and the next block opens it again.
   * Otherwise all blocks from then on are declined.
   */
  required: boolean;
  onNote(message: string): void;
}

export interface DeviceStage extends GradientStage {
  /** The memory that it takes, in this process and the device's together. */
  bytes: number;
}

/** A batch is copied several times on its way there and back, and the copies linger until they are collected. */
const BATCH_COPIES = 24;

export function memoryOf({ idleBytes }: OpenDevice): number {
  return idleBytes + BATCH_COPIES * BATCH_BYTES;
}

export function createStage(open: OpenDevice, options: StageOptions): DeviceStage {
  const { device, limits, route } = open;
  let { link } = open;
  let batcher: Batcher | undefined = new Batcher({ link, limits });
  let closed = false;
  const noted = new Set<string>();

  const reopen = (): Batcher => {
    link = new Link(route);
    // The batches that follow report a failure to open.
    link.opened.catch(() => {});
    return new Batcher({ link, limits });
  };

  const attempt = async (request: GradientRequest): Promise<Outcome> => {
    batcher ??= reopen();
    const used = batcher;
    try {
      return await used.compute(request);
    } catch (error) {
      if (closed) throw error;
      const loss = `the device was lost (${messageOf(error)})`;
      if (!options.required) return { declined: loss };
      if (batcher === used) batcher = undefined;
      throw new Error(`${device.name}: ${loss}; run again, or use ‘backend’ auto or cpu`);
    }
  };

  return {
    device,
    bytes: memoryOf(open),
    async compute(request: GradientRequest): Promise<Outcome> {
      if (closed) throw new Error('the device was closed');
      const outcome = await attempt(request);
      if ('declined' in outcome && !noted.has(outcome.declined)) {
        noted.add(outcome.declined);
        options.onNote(`the CPU takes the blocks for which ${outcome.declined}`);
      }
      return outcome;
    },
    close(): Promise<void> {
      closed = true;
      return link.close();
    },
  };
}
