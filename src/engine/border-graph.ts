// The graph on the borders of some patches, which turns timelines of their events into summaries and contexts.
import type { Box } from '../core/raster/box.js';
import { appendEvents, type EventBuffer, type EventStorage } from './event-buffer.js';
import { batchLength, OUTPUT_BATCHES, summaryBytes } from './footprint.js';
import type { Address, Kernel, Span } from './kernel.js';
import { borderLength, type Patch, type Problem } from './patches.js';
import { interleaved, storedTimeline, type Timeline } from './timeline.js';

/** A summary or a context: what is known, from one side, about the border of a patch. */
export interface Part {
  patch: Patch;
  events: EventBuffer;
}

/** The borders of some parts, the arrays through which their events pass, side by side, and the timeline of all. */
interface Inputs {
  borders: Address[];
  batches: Span;
  timeline: Timeline;
}

/** A summary or a context in the making. See kernels/engine/output.ts. */
interface Output {
  address: Address;
  /** To be called before each batch. */
  makeRoom(items: Span): void;
  close(): EventBuffer;
}

export class BorderGraph {
  private readonly kernel: Kernel;
  private readonly problem: Problem;

  constructor(kernel: Kernel, problem: Problem) {
    this.kernel = kernel;
    this.problem = problem;
    kernel.call.openGraph();
  }

  private put(patches: Patch[]): Address {
    const boxes: Box[] = [];
    for (const { core, box, interior } of patches) boxes.push(core, box, interior);
    return this.kernel.putBoxes(boxes);
  }

  private reserveBatches(count: number): Span {
    const bytes = this.kernel.call.eventBytes();
    return this.kernel.reserve(count * batchLength(bytes) * bytes);
  }

  addBorder(patch: Patch): Address {
    return this.kernel.call.addBorder(this.put([patch]));
  }

  addTiles(tiles: Patch[]): void {
    this.kernel.call.addTiles(this.put(tiles), tiles.length);
  }

  addParts(parts: Part[]): Inputs {
    const { kernel } = this;
    const borders = parts.map(({ patch }) => this.addBorder(patch));
    const batches = this.reserveBatches(parts.length);
    const bytes = batches.bytes / parts.length;
    const timelines = parts.map(({ events }, i) =>
      storedTimeline(kernel, events, borders[i], { address: batches.address + i * bytes, bytes }),
    );
    return { borders, batches, timeline: interleaved(kernel, timelines) };
  }

  private openOutput(patch: Patch, storage?: EventStorage): Output {
    const { kernel } = this;
    const { call } = kernel;
    const buffer: EventBuffer = { pieces: [] };
    const span = this.reserveBatches(OUTPUT_BATCHES);
    const address = call.openOutput(span.address);
    const growth = call.eventBytes() / call.itemBytes();
    const flush = (): EventBuffer => {
      const events = kernel.bytes({ address: span.address, bytes: call.outputBytes(address) });
      appendEvents(buffer, events, summaryBytes(patch, this.problem), storage);
      call.clearOutput(address);
      return buffer;
    };
    return {
      address,
      makeRoom(items) {
        if (call.outputBytes(address) + items.bytes * growth > span.bytes) flush();
      },
      close: flush,
    };
  }

  /**
   * The summary of the patch whose border was added first, from the timeline of all that lies inside it. Given
   * `keptBytes` of room for them, the kernel also lists the events that had any effect.
   */
  summary(patch: Patch, inside: Timeline, storage?: EventStorage, keptBytes = 0): EventBuffer {
    const { call } = this.kernel;
    const output = this.openOutput(patch, storage);
    call.openSummary(borderLength(patch), keptBytes);
    for (const items of inside) {
      output.makeRoom(items);
      call.extendSummary(items.address, items.bytes, output.address);
    }
    return output.close();
  }

  /** The contexts of some parts, from their summaries and the context of their union. */
  contexts(parts: Part[], context: Part, storage?: EventStorage): EventBuffer[] {
    const { call } = this.kernel;
    const { borders, batches, timeline } = this.addParts([...parts, context]);
    const outputs = parts.map(({ patch }) => this.openOutput(patch, storage));
    call.openContexts(batches.address, batches.bytes / borders.length);
    for (const [i, { address }] of outputs.entries()) call.addPart(borders[i], address);
    for (const items of timeline) {
      for (const output of outputs) output.makeRoom(items);
      call.extendContexts(items.address, items.bytes);
    }
    return outputs.map((output) => output.close());
  }
}
