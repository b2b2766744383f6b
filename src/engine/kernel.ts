// The engine's WebAssembly, and the arena in which this thread runs it.
import type { Box } from '../core/raster/box.js';
import { type Connectivity, DIRECTIONS, levelTypeOf, type Metric } from '../core/raster/grid.js';
import {
  bytesOf,
  bytesPerSample,
  type Levels,
  type LevelType,
  type SampleType,
  viewSamples,
} from '../core/raster/samples.js';
import { loadKernel } from '../runtime/kernels.js';

/** What the kernels need to know of an image besides its size. */
export interface PixelFormat {
  type: SampleType;
  bands: number;
  connectivity: Connectivity;
  metric: Metric;
}

/** An offset in the arena. From 2 GiB up WebAssembly reports it as negative, and takes it back either way. */
export type Address = number;

/** See kernels/engine for what these do. */
interface Exports {
  resetArena(): void;
  reserve(bytes: number): Address;
  arenaMark(): Address;
  releaseTo(mark: Address): void;
  setBands(count: number, norm: number): void;
  setDirection(direction: number, dx: number, dy: number, dz: number): void;
  loadPixels(box: Address, samples: Address, signed: boolean, mask: Address): void;
  computeGradient(): Address;
  computePixelRange(): Address;
  openGraph(): void;
  addBorder(patch: Address): Address;
  addTiles(patches: Address, count: number): void;
  keepVertices(uses: Address): void;
  solveTiles(gradient: Address, eventsOnly: boolean): void;
  eventBytes(): number;
  itemBytes(): number;
  sortEvents(events: Address, count: number, sorted: boolean): Address;
  sortAnchors(anchors: Address, count: number, dendrograms: Address): Address;
  listEvents(events: Address, count: number, border: Address, items: Address): void;
  interleave(a: Address, aBytes: number, b: Address, bBytes: number, output: Address): number;
  takenFromFirst: WebAssembly.Global;
  openOutput(events: Address): Address;
  outputBytes(output: Address): number;
  clearOutput(output: Address): void;
  openSummary(borderCount: number, keptBytes: number): void;
  extendSummary(items: Address, bytes: number, output: Address): void;
  openContexts(firstInput: Address, bytesPerInput: number): void;
  addPart(border: Address, output: Address): void;
  extendContexts(items: Address, bytes: number): void;
  openBorderTree(): void;
  growBorderTree(items: Address, bytes: number, anchors: Address, anchorBytes: number, dendrograms: Address): void;
  closeBorderTree(): void;
  answerTiles(dendrograms: Address, output: Address, w1: Address, w2: Address): void;
}

/** The lists that the first pass over a block leaves. */
type ListName = 'uses' | 'events' | 'effective' | 'anchors' | 'dendrograms';

/** A stretch of the arena. */
export interface Span {
  address: Address;
  bytes: number;
}

const NORMS: Metric[] = ['linf', 'l1', 'l2'];
/** Enough for the fixed arrays of the widest kernel. */
const INITIAL_PAGES = 384;

let arena: WebAssembly.Memory | undefined;
const instances = new Map<LevelType, Exports>();

/** One use of the arena. Opening a kernel frees what the last one held, so nothing may be awaited during its use. */
export class Kernel {
  readonly call: Exports;
  readonly level: LevelType;
  readonly directions: number;
  private readonly memory: WebAssembly.Memory;

  constructor({ type, bands, connectivity, metric }: PixelFormat) {
    arena ??= new WebAssembly.Memory({ initial: INITIAL_PAGES });
    this.memory = arena;
    this.level = levelTypeOf(type, bands, metric);
    this.directions = DIRECTIONS[connectivity].length;
    this.call = instances.get(this.level) ?? loadKernel<Exports>(`engine-${this.level}`, arena);
    instances.set(this.level, this.call);
    this.call.resetArena();
    this.call.setBands(bands, NORMS.indexOf(metric));
    for (const [index, { dx, dy, dz }] of DIRECTIONS[connectivity].entries()) this.call.setDirection(index, dx, dy, dz);
  }

  reserve(bytes: number): Span {
    if (bytes >= 2 ** 32) throw new RangeError(`a kernel cannot address ${bytes} bytes`);
    return { address: this.call.reserve(bytes), bytes };
  }

  reserveLevels(length: number): Span {
    return this.reserve(length * bytesPerSample(this.level));
  }

  /** Views last only until the next call that reserves, since the arena may grow. */
  bytes({ address, bytes }: Span): Uint8Array {
    return new Uint8Array(this.memory.buffer, address >>> 0, bytes);
  }

  levels(address: Address, length: number): Levels {
    return viewSamples(this.level, this.memory.buffer, address >>> 0, length);
  }

  put(data: ArrayBufferView): Span {
    const span = this.reserve(data.byteLength);
    this.bytes(span).set(bytesOf(data));
    return span;
  }

  putBoxes(boxes: Box[]): Address {
    const { address } = this.reserve(boxes.length * 6 * 4);
    const fields = new Int32Array(this.memory.buffer, address >>> 0, boxes.length * 6);
    for (const [i, { x, y, z, width, height, depth }] of boxes.entries())
      fields.set([x, y, z, width, height, depth], 6 * i);
    return address;
  }

  list(name: ListName): Span {
    const globals = this.call as unknown as Record<string, WebAssembly.Global>;
    return { address: globals[name].value, bytes: (globals[`${name}End`].value - globals[name].value) >>> 0 };
  }
}
