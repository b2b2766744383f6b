import type { Address, Kernel, Span } from '../gradient/kernel.js';
import type { Box } from '../raster/box.js';
import { parcelBytes } from './footprint.js';
import { type Parcel, pack, type Shelf, unpack } from './parcel.js';
import { borderLength, type Problem, type Region } from './regions.js';

/** A summary or a context: what is known, from one side, about the border of a region. */
export interface Part {
  region: Region;
  events: Parcel;
}

/** Events that name pixels by their rank on a region's border or, with no region, as the graph's own vertices. */
interface EventList {
  span: Span;
  border?: Address;
}

const ANCHOR_BYTES = 8;

/** The graph on the borders of a region, of its tiles if it is a block, and of the parts that are added. */
export class BorderGraph {
  private readonly kernel: Kernel;
  private readonly problem: Problem;
  private readonly region: Region;
  private eventBytes = 0;

  constructor(kernel: Kernel, problem: Problem, region: Region, tiles: Region[] = []) {
    this.kernel = kernel;
    this.problem = problem;
    this.region = region;
    kernel.call.openGraph();
    kernel.call.addBorder(this.put([region]));
    kernel.call.addTiles(this.put(tiles), tiles.length);
  }

  private put(regions: Region[]): Address {
    const boxes: Box[] = [];
    for (const { core, box, interior } of regions) boxes.push(core, box, interior);
    return this.kernel.putBoxes(boxes);
  }

  addPart({ region, events }: Part): EventList {
    return { border: this.kernel.call.addBorder(this.put([region])), span: unpack(this.kernel, events) };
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

  /** What the scheduled events say about the region's border. */
  project(shelf?: Shelf): Parcel {
    const { region } = this;
    const { address } = this.kernel.reserve(this.eventBytes);
    const bytes = this.kernel.call.project(borderLength(region), address) >>> 0;
    return pack(this.kernel, { address, bytes }, parcelBytes(region, this.problem), shelf);
  }
}
