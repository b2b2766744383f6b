// Reads uncompressed samples with any order of axes, in few reads that hold little besides what is wanted.
import { type Box, pixelCount } from '../../core/raster/box.js';
import { bytesOf, bytesPerSample } from '../../core/raster/samples.js';
import { type Canvas, indexIn, type Layer, place, stage } from './canvas.js';
import { type Encoding, isLongInteger, typeOf } from './encoding.js';
import { SLAB_BYTES } from './kernel.js';
import type { RawStorage } from './storage.js';
import { type Span, spanOf } from './store/store.js';

/** Reading past this many unwanted bytes is cheaper than another read. */
export const SKIP_BYTES = 8192;

type Layout = Omit<RawStorage, 'kind' | 'file' | 'mask'>;

/** A layout within one frame. `origin` is in samples, for channel 0 at (0, 0, 0) of the canvas's coordinates. */
interface View {
  bytes: Span;
  layout: Layout;
  origin: number;
  zStep: number;
  box: Box;
}

function sampleAt({ layout: { steps }, origin, zStep }: View, channel: number, { x, y, z }: Box): number {
  return origin + channel * steps.channel + z * zStep + y * steps.y + x * steps.x;
}

/** Rows that are stored just as they are wanted go straight into the window, if they are worth a read each. */
function readDirectly(view: View, layers: Layer[], part: Box): boolean {
  const { encoding, steps, offset } = view.layout;
  const size = bytesPerSample(typeOf(encoding));
  const native = encoding.bits === 8 * size && (encoding.littleEndian || size === 1) && !isLongInteger(encoding);
  const joined = steps.y === part.width;
  if (!native || steps.x !== 1 || !(joined || Math.abs(steps.y) * size > SKIP_BYTES)) return false;
  const rows = joined ? part.height : 1;
  for (const { channel, data } of layers)
    for (let z = part.z; z < part.z + part.depth; z++) {
      const plane = { ...part, z };
      const start = indexIn(view.box, plane);
      const target = bytesOf(data.subarray(start, start + part.width * part.height));
      const first = offset + sampleAt(view, channel, plane) * size;
      for (let y = 0; y < part.height; y += rows)
        view.bytes.readInto(target, first + y * steps.y * size, y * part.width * size, rows * part.width * size);
    }
  return true;
}

/** Halves the part along its outermost axis until one read of modest size, without long gaps, covers it. */
function readStaged(view: View, layers: Layer[], part: Box): void {
  const { encoding, steps, offset } = view.layout;
  const axes = [
    { start: 'x', side: 'width', step: steps.x, reach: part.width - 1 },
    { start: 'y', side: 'height', step: steps.y, reach: part.height - 1 },
    { start: 'z', side: 'depth', step: view.zStep, reach: part.depth - 1 },
    { step: steps.channel, reach: layers[layers.length - 1].channel - layers[0].channel },
  ] as const;
  const moving = axes.filter(({ reach }) => reach > 0).sort((a, b) => Math.abs(a.step) - Math.abs(b.step));
  let [span, gap, first] = [1, 0, sampleAt(view, layers[0].channel, part)];
  for (const { step, reach } of moving) {
    gap = Math.max(gap, Math.abs(step) - span);
    span += Math.abs(step) * reach;
    first += Math.min(0, step * reach);
  }
  const size = encoding.bits / 8;
  if (span * bytesPerSample(typeOf(encoding)) > SLAB_BYTES || gap * size > SKIP_BYTES) {
    const axis = moving[moving.length - 1];
    if ('side' in axis) {
      const half = Math.ceil(part[axis.side] / 2);
      readStaged(view, layers, { ...part, [axis.side]: half });
      readStaged(view, layers, { ...part, [axis.start]: part[axis.start] + half, [axis.side]: part[axis.side] - half });
    } else {
      readStaged(view, layers.slice(0, layers.length >> 1), part);
      readStaged(view, layers.slice(layers.length >> 1), part);
    }
    return;
  }
  const load = (target: Uint8Array, at: number, length: number): void =>
    view.bytes.readInto(target, offset + first * size, at, length);
  const staged = stage({ encoding, rows: 1, rowSamples: span, load });
  for (const { channel, data } of layers)
    for (let z = part.z; z < part.z + part.depth; z++) {
      const plane = { ...part, z, depth: 1 };
      place(staged, { first: sampleAt(view, channel, plane) - first, x: steps.x, y: steps.y }, plane, view.box, data);
    }
}

export function paintRaw(bytes: Span, layout: Layout, { box, layers }: Canvas): void {
  const { steps, depth } = layout;
  const ordered = layers.toSorted((a, b) => a.channel - b.channel);
  // Frames of one plane each are as regular as slices, and are read together.
  const [span, zStep] = depth === 1 ? [box.z + box.depth, steps.frame] : [depth, steps.z];
  for (let z = box.z; z < box.z + box.depth && pixelCount(box) > 0; ) {
    const frame = Math.floor(z / span);
    const part = { ...box, z, depth: Math.min((frame + 1) * span, box.z + box.depth) - z };
    const view = { bytes, layout, origin: frame * (steps.frame - span * zStep), zStep, box };
    if (!readDirectly(view, ordered, part)) readStaged(view, ordered, part);
    z += part.depth;
  }
}

/** The decoded samples of a tile or chunk. */
interface Block {
  bytes: Uint8Array;
  encoding: Encoding;
  /** In samples. */
  steps: Omit<RawStorage['steps'], 'frame'>;
  /** Where its first sample lies, in the canvas's coordinates and among the channels. */
  corner: { x: number; y: number; z: number; channel?: number };
}

/** Paints `part`, which lies in both the block and the canvas, into layers whose channels the block holds. */
export function paintBlock({ bytes, encoding, steps, corner }: Block, part: Box, { box, layers }: Canvas): void {
  const layout = { encoding, offset: 0, steps: { ...steps, frame: 0 }, depth: 1 };
  const origin = -(
    (corner.channel ?? 0) * steps.channel +
    corner.z * steps.z +
    corner.y * steps.y +
    corner.x * steps.x
  );
  const ordered = layers.toSorted((a, b) => a.channel - b.channel);
  readStaged({ bytes: spanOf(bytes), layout, origin, zStep: steps.z, box }, ordered, part);
}
