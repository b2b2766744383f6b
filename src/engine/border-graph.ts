import type { Address, Kernel, Span } from '../gradient/kernel.js';
import { parcelBytes } from './footprint.js';
import { type Parcel, pack, type Shelf } from './parcel.js';
import { borderLength, type Problem, type Region } from './regions.js';

/** Events that name pixels by their rank on a region's border or, with no region, as the graph's own vertices. */
export interface EventList {
  span: Span;
  border?: Address;
}

const ANCHOR_BYTES = 8;

/** The graph on the borders of some regions: the tiles of a block, or the halves of a larger region. */
export class BorderGraph {
  private readonly kernel: Kernel;
  private readonly problem: Problem;
  private eventBytes = 0;

  constructor(kernel: Kernel, problem: Problem, parts: Region[]) {
    const { image } = problem;
    this.kernel = kernel;
    this.problem = problem;
    kernel.call.openGraph(
      image.width,
      image.height,
      parts.reduce((sum, part) => sum + borderLength(part), 0),
    );
  }

  private put(regions: Region[]): Address {
    return this.kernel.putBoxes(regions.flatMap(({ core, box, interior }) => [core, box, interior]));
  }

  addTiles(tiles: Region[]): void {
    this.kernel.call.addTiles(this.put(tiles), tiles.length);
  }

  addBorder(region: Region): Address {
    return this.kernel.call.addBorder(this.put([region]));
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

  /** What the scheduled events say about the border of a region. */
  project(region: Region, border: Address, shelf?: Shelf): Parcel {
    const { address } = this.kernel.reserve(this.eventBytes);
    const bytes = this.kernel.call.project(border, borderLength(region), address) >>> 0;
    return pack(this.kernel, { address, bytes }, parcelBytes(region, this.problem), shelf);
  }
}
