import type { GradientRequest, Gradients } from '../core/raster/gradient-stage.js';
import { MIB } from '../runtime/memory.js';
import type { OpenDevice } from './devices.js';
import { refusalOf } from './levels.js';
import { allocateGradients, cropPiece, type Piece, pastePiece, splitBlock } from './pieces.js';
import type { Limits, Outcome, Phases } from './protocol.js';

/** Large enough to hide the cost of a submission, and far below the seconds after which a driver resets the device. */
export const BATCH_BYTES = 8 * MIB;
/** One batch travels while the device works on the other. */
const IN_FLIGHT = 2;

interface Queued {
  request: GradientRequest;
  piece: Piece;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

/** Feeds a device: large blocks go in pieces, and small ones that wait together share a batch. */
export class Batcher {
  /** When set, the time of each phase of each batch is added to it. */
  phases?: Phases;
  private readonly limits: Limits;
  private readonly queue: Queued[] = [];
  private inFlight = 0;

  constructor(private readonly open: Pick<OpenDevice, 'link' | 'limits'>) {
    this.limits = { ...open.limits, batchBytes: Math.min(open.limits.batchBytes, BATCH_BYTES) };
  }

  /** Rejects if the device is lost. */
  async compute(request: GradientRequest): Promise<Outcome> {
    const refusal = refusalOf(request);
    if (refusal) return { declined: refusal };

    const gradients: Gradients = allocateGradients(request);
    let declined: Outcome | undefined;
    await Promise.all(
      splitBlock(request, this.limits).map(async (piece) => {
        const outcome = await this.enqueue(request, piece);
        if ('declined' in outcome) declined = outcome;
        else pastePiece(request, piece, outcome, gradients);
      }),
    );
    return declined ?? gradients;
  }

  private enqueue(request: GradientRequest, piece: Piece): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      if (this.queue.push({ request, piece, resolve, reject }) === 1) setImmediate(() => this.pump());
    });
  }

  private pump(): void {
    // Overlap would blur the phases that are being timed.
    while (this.queue.length > 0 && this.inFlight < (this.phases ? 1 : IN_FLIGHT)) {
      let bytes = 0;
      const overflow = this.queue.findIndex(({ piece }) => {
        bytes += piece.bytes;
        return bytes > this.limits.batchBytes;
      });
      void this.send(this.queue.splice(0, overflow < 0 ? this.queue.length : Math.max(1, overflow)));
    }
  }

  private async send(batch: Queued[]): Promise<void> {
    this.inFlight++;
    try {
      const pieces = batch.map(({ request, piece }) => cropPiece(request, piece));
      const { outcomes, phases } = await this.open.link.run({ pieces, timed: Boolean(this.phases) });
      if (this.phases) for (const phase of Object.keys(phases) as (keyof Phases)[]) this.phases[phase] += phases[phase];
      for (const [index, { resolve }] of batch.entries()) resolve(outcomes[index]);
    } catch (error) {
      for (const { reject } of [...batch, ...this.queue.splice(0)]) reject(error);
    }
    this.inFlight--;
    this.pump();
  }
}
