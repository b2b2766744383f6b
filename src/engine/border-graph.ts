import type { Box } from '../core/raster/box.js';
import { type EventBuffer, type EventStorage, pack, unpack } from './event-buffer.js';
import { summaryBytes } from './footprint.js';
import type { Address, Kernel, Span } from './kernel.js';
import { borderLength, type Patch, type Problem } from './patches.js';

/** A summary or a context: what is known, from one side, about the border of a patch. */
export interface Part {
  patch: Patch;
  events: EventBuffer;
}

/** Events that name pixels by their rank on a patch's border or, with no patch, as the graph's own vertices. */
interface EventList {
  span: Span;
  border?: Address;
}

const ANCHOR_BYTES = 8;

/** The graph on the borders of a patch, of its tiles if it is a block, and of the parts that are added. */
export class BorderGraph {
  private readonly kernel: Kernel;
  private readonly problem: Problem;
  private readonly patch: Patch;
  private eventBytes = 0;

  constructor(kernel: Kernel, problem: Problem, patch: Patch, tiles: Patch[] = []) {
    this.kernel = kernel;
    this.problem = problem;
    this.patch = patch;
    kernel.call.openGraph();
    kernel.call.addBorder(this.put([patch]));
    kernel.call.addTiles(this.put(tiles), tiles.length);
  }

  private put(patches: Patch[]): Address {
    const boxes: Box[] = [];
    for (const { core, box, interior } of patches) boxes.push(core, box, interior);
    return this.kernel.putBoxes(boxes);
  }

  addPart({ patch, events }: Part): EventList {
    return { border: this.kernel.call.addBorder(this.put([patch])), span: unpack(this.kernel, events) };
  }

  /** Brings the events, and the anchors that wait for their ranges, into one order of level. */
  schedule(lists: EventList[], waiting?: { anchors: Span; dendrograms: Span }): void {
    const { call } = this.kernel;
    this.eventBytes = lists.reduce((sum, { span }) => sum + span.bytes, 0);
    call.openTimeline(this.eventBytes / call.eventBytes() + (waiting?.anchors.bytes ?? 0) / ANCHOR_BYTES);
    for (const { span, border } of lists) call.scheduleEvents(span.address, span.bytes, border ?? 0);
    if (waiting) call.scheduleAnchors(waiting.anchors.address, waiting.anchors.bytes, waiting.dendrograms.address);
    call.sortTimeline();
  }

  /** What the scheduled events say about the patch's border. */
  project(storage?: EventStorage): EventBuffer {
    const { patch } = this;
    const { address } = this.kernel.reserve(this.eventBytes);
    const bytes = this.kernel.call.project(borderLength(patch), address) >>> 0;
    return pack(this.kernel, { address, bytes }, summaryBytes(patch, this.problem), storage);
  }
}
