// One tile and the ring of pixels that its edges reach, as a dense box. The caller fills in KINDS and the steps.
//
//     S S S S G      O  owned: the tile has all the edges of this pixel
//     S O O O G      S  shared: owned, but edges of another tile end here
//     S O O O G      G  ghost: a shared pixel of another tile, at which edges of this one end
//     G G G G G
//
// Shared pixels and ghosts are the seeds. Any other pixel, masked or outside the image, has kind 0.
import { at, get, set } from '../memory';

export const PIXELS: u32 = 40960;
export const MAX_DIRECTIONS: u32 = 4;
/** More than the longest step and a vector. */
export const MARGIN: u32 = 4400;

export const OWNED: u32 = 1;
export const SEED: u32 = 2;
export const KINDS = memory.data(PIXELS + MARGIN, 16);

const STEPS = memory.data(4 * MAX_DIRECTIONS, 16);
export let pixels: u32 = 0;
export let directions: u32 = 0;

export function setPixels(count: u32): void {
  pixels = count;
  memory.fill(KINDS, 0, count + MARGIN);
}

/** Directions are set in order; the last one set is the last there is. */
export function setStep(direction: u32, step: u32): void {
  set<u32>(STEPS, direction, step);
  directions = direction + 1;
}

export function stepOf(direction: u32): u32 {
  return get<u32>(STEPS, direction);
}

/** The kinds of four pixels. */
export function kindLanes(pixel: u32): v128 {
  return i32x4.extend_low_i16x8_u(v128.load8x8_u(at<u8>(KINDS, pixel)));
}

// An edge's place is its first pixel and its direction in one number, so that places are in the order of ties.

export function placeOf(pixel: u32, direction: u32): u32 {
  return (pixel << 2) | direction;
}

export function firstPixel(place: u32): u32 {
  return place >> 2;
}

export function secondPixel(place: u32): u32 {
  return firstPixel(place) + stepOf(place & 3);
}

/** Where an edge is in an edge map. */
export function indexOf(place: u32): u32 {
  return (place & 3) * pixels + firstPixel(place);
}
