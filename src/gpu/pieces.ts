// Cuts a block that is too large for a device into pieces, and puts their results together.

import { type Box, grow, pixelCount, wholeBox } from '../core/raster/box.js';
import type { GradientRequest, Gradients } from '../core/raster/gradient-stage.js';
import { allocate, bytesPerSample, type Samples, sampleTypeOf } from '../core/raster/samples.js';
import { copySamples } from '../core/raster/window.js';
import { directionCount, levelTypeFor } from './levels.js';
import type { Limits } from './protocol.js';

/** Keeps every axis, times the directions, within the 65,535 workgroups of a dispatch. */
const LONGEST_SIDE = 8192;
/** A piece's parameters and padding. */
const PIECE_BYTES = 512;

const AXES = [
  ['z', 'depth'],
  ['y', 'height'],
  ['x', 'width'],
] as const;

/** Both boxes are relative to the block. */
export interface Piece {
  /** The pixels that it answers for. */
  core: Box;
  /** The core and its neighbours, which go to the device as if they were a whole image. */
  padded: Box;
  bytes: number;
}

function bytesPerPixel(request: GradientRequest, { valueBytes }: Limits): number {
  const { bands, data } = request.pixels;
  const planes = directionCount(request) + Number(request.range);
  const levelBytes = Math.max(valueBytes, bytesPerSample(levelTypeFor(request)));
  return valueBytes + bands * Math.max(valueBytes, data.BYTES_PER_ELEMENT) + planes * levelBytes;
}

/** Halves the longest side until each piece fits. One pixel with its neighbours fits any device. */
export function splitBlock(request: GradientRequest, limits: Limits): Piece[] {
  const block = request.pixels.box;
  const pixelBytes = bytesPerPixel(request, limits);
  const pieces: Piece[] = [];
  const cores = [wholeBox(block)];
  for (let core = cores.pop(); core; core = cores.pop()) {
    const padded = grow(core, 1, block);
    const bytes = PIECE_BYTES + pixelCount(padded) * pixelBytes;
    const longest = Math.max(core.width, core.height, core.depth);
    if (longest === 1 || (bytes <= limits.batchBytes && longest <= LONGEST_SIDE)) pieces.push({ core, padded, bytes });
    else cores.push(...halve(core, longest));
  }
  return pieces;
}

function halve(box: Box, length: number): Box[] {
  const [start, side] = AXES.find(([, side]) => box[side] === length) ?? AXES[0];
  const half = length >> 1;
  return [
    { ...box, [start]: box[start] + half, [side]: length - half },
    { ...box, [side]: half },
  ];
}

export function cropPiece(request: GradientRequest, { padded }: Piece): GradientRequest {
  const { box, bands, data, mask } = request.pixels;
  if (pixelCount(padded) === pixelCount(box)) return request;
  const crop = (from: Samples, bands: number): Samples => {
    const part = allocate(sampleTypeOf(from), bands * pixelCount(padded));
    copySamples({ box: wholeBox(box), bands, data: from }, { box: padded, bands, data: part });
    return part;
  };
  const pixels = { box: padded, bands, data: crop(data, bands), mask: mask && (crop(mask, 1) as Uint8Array) };
  return { ...request, pixels };
}

export function allocateGradients(request: GradientRequest): Gradients {
  const count = pixelCount(request.pixels.box);
  const gradient = allocate(levelTypeFor(request), directionCount(request) * count);
  return request.range ? { gradient, range: allocate(levelTypeFor(request), count) } : { gradient };
}

export function pastePiece(request: GradientRequest, { core, padded }: Piece, from: Gradients, to: Gradients): void {
  const paste = (part: Samples, whole: Samples, bands: number): void =>
    copySamples({ box: padded, bands, data: part }, { box: wholeBox(request.pixels.box), bands, data: whole }, core);
  paste(from.gradient, to.gradient, directionCount(request));
  if (from.range && to.range) paste(from.range, to.range, 1);
}
