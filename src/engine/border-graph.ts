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

/** A border in the graph, the array through which its part's events pass, and their timeline. */
interface Input {
  border: Address;
  batch: Span;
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

  addPart({ patch, events }: Part): Input {
    const [border, batch] = [this.addBorder(patch), this.reserveBatches(1)];
    return { border, batch, timeline: storedTimeline(this.kernel, events, border, batch) };
  }

  private openOutput(patch: Patch, storage?: EventStorage): Output {
    const { kernel } = this;
    const { call } = kernel;
    const buffer: EventBuffer = { pieces: [] };
    const span = this.reserveBatches(OUTPUT_BATCHES);
    const address = call.openOutput(span.address);
    const flush = (): EventBuffer => {
      const events = kernel.bytes({ address: span.address, bytes: call.outputBytes(address) });
      appendEvents(buffer, events, summaryBytes(patch, this.problem), storage);
      call.clearOutput(address);
      return buffer;
    };
    return {
      address,
      makeRoom(items) {
        if (call.outputBytes(address) + (items.bytes / call.itemBytes()) * call.eventBytes() > span.bytes) flush();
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

  /** The contexts of two halves, from their summaries and the context of their union. */
  contexts(halves: Part[], context: Part, storage?: EventStorage): EventBuffer[] {
    const { kernel } = this;
    const inputs = [...halves, context].map((part) => this.addPart(part));
    const outputs = halves.map(({ patch }) => this.openOutput(patch, storage));
    kernel.call.openContexts();
    const [first, second] = outputs.map(({ address }, i) =>
      kernel.call.openHalf(inputs[i].border, inputs[i].batch.address, inputs[i].batch.bytes, address),
    );
    const timelines = inputs.map(({ timeline }) => timeline);
    for (const items of interleaved(kernel, timelines)) {
      for (const output of outputs) output.makeRoom(items);
      kernel.call.extendContexts(items.address, items.bytes, first, second);
    }
    return outputs.map((output) => output.close());
  }
}
