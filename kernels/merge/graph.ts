// The regions of a whole frame and the borders between them. A region goes by the lowest number of its atoms.
import { at, get, reserve, reserveArray, resetArena } from '../memory';
import { BINS, COLOURS, OCTAVES } from './bins';
import { BORDER_BYTES } from './borders';

// The fields of a border, by their offsets. It starts with its two regions, the lower first.
export const HIGH = 4;
/** As u32. It is 0 once the border is gone. */
export const LENGTH = 8;
/** As f32. */
export const COST = 12;
/** The sum along the border, as f64. It is a whole number, so the order of additions does not matter. */
export const CONTRAST = 16;
/** As u64: of the borders between atoms in this one, the least mean contrast as f32, above that border's number. */
export const WEAKEST = 24;
export const RECORD: u32 = 32;

// The fields of a region. It starts with the square roots of its histograms' shares, as i16.
/** As u32. */
const AREA = 2 * BINS;
/** As f32: the square root of about the mean gradient. */
const ROUGHNESS = AREA + 4;
/** As f64. */
const PERIMETER = AREA + 8;
const REGION: u32 = PERIMETER + 8;

export let atomCount: u32 = 0;
let regions: usize = 0;
/** By region: its histograms, as u32. */
let counts: usize = 0;
export let borders: usize = 0;
export let borderCount: u32 = 0;
let inVolume = false;

export function setBorderCount(count: u32): void {
  borderCount = count;
}

function regionAt(region: u32): usize {
  return regions + region * REGION;
}

export function addPerimeter(region: u32, length: f64): void {
  store<f64>(regionAt(region), load<f64>(regionAt(region), PERIMETER) + length, PERIMETER);
}

/** Starts afresh, for atoms numbered from 1. */
export function beginGraph(atoms: u32, mostBorders: u32, volume: bool): void {
  resetArena();
  inVolume = volume;
  atomCount = atoms;
  borderCount = 0;
  regions = reserve(REGION * (atoms + 1));
  counts = reserveArray<u32>(BINS * (atoms + 1));
  borders = reserve(RECORD * (mostBorders + 1));
  memory.fill(regions, 0, borders - regions);
}

/** Adds what `listHistograms` and `listBorders` gave for a block. `atoms` has the atom of each piece, from 0. */
export function addPieces(atoms: usize, pieces: u32, histograms: usize, perimeters: usize): void {
  for (let piece: u32 = 1, next = histograms; piece <= pieces; piece++, next += 4) {
    const atom = get<u32>(atoms, piece);
    addPerimeter(atom, <f64>get<u32>(perimeters, piece - 1));
    for (let entry = load<u32>(next); entry; next += 4, entry = load<u32>(next)) {
      const bin = at<u32>(counts, BINS * atom + (entry & 255));
      store<u32>(bin, load<u32>(bin) + (entry >> 8));
    }
  }
}

/** Adds borders between pieces, whose first and second ends have their atoms in the two tables. */
export function addBorders(firstAtoms: usize, secondAtoms: usize, list: usize, count: u32): void {
  for (let from = list; from < list + count * BORDER_BYTES; from += BORDER_BYTES) {
    const a = get<u32>(firstAtoms, load<u32>(from));
    const b = get<u32>(secondAtoms, load<u32>(from, 4));
    const length = load<u32>(from, 8);
    if (a === b) {
      addPerimeter(a, -2 * <f64>length);
      continue;
    }
    const border = borders + RECORD * borderCount++;
    store<u32>(border, min(a, b));
    store<u32>(border, max(a, b), HIGH);
    store<u32>(border, length, LENGTH);
    store<f64>(border, load<f64>(from, 12), CONTRAST);
  }
}

/** The root of a share of 1. */
const ROOT_SCALE: f32 = 8192;

function rootsOf(bins: usize, inverseArea: v128): v128 {
  const shares = f32x4.mul(f32x4.convert_i32x4_u(v128.load(bins)), inverseArea);
  return i32x4.trunc_sat_f32x4_s(f32x4.mul(f32x4.sqrt(shares), f32x4.splat(ROOT_SCALE)));
}

/** Brings a region's area, roughness and roots up to date with its counts. */
export function describeRegion(region: u32): void {
  const bins = at<u32>(counts, BINS * region);
  let area: u32 = 0;
  let gradients: u64 = 0;
  for (let octave: u32 = 0; octave < OCTAVES; octave++) {
    area += get<u32>(bins, COLOURS + octave);
    gradients += (<u64>get<u32>(bins, COLOURS + octave)) << octave;
  }
  store<u32>(regionAt(region), area, AREA);
  // The middle of the first octave is 3/16.
  store<f32>(regionAt(region), <f32>sqrt((0.1875 * <f64>gradients) / <f64>area + 0.25), ROUGHNESS);
  const inverseArea = f32x4.splat(1 / <f32>area);
  for (let bin: u32 = 0; bin < BINS; bin += 8) {
    const low = rootsOf(at<u32>(bins, bin), inverseArea);
    v128.store(at<i16>(regionAt(region), bin), i16x8.narrow_i32x4_s(low, rootsOf(at<u32>(bins, bin + 4), inverseArea)));
  }
}

/** Adds the second region to the first. */
export function absorb(kept: u32, lost: u32): void {
  const to = at<u32>(counts, BINS * kept);
  const from = at<u32>(counts, BINS * lost);
  for (let offset: u32 = 0; offset < 4 * BINS; offset += 16)
    v128.store(to + offset, i32x4.add(v128.load(to + offset), v128.load(from + offset)));
  addPerimeter(kept, load<f64>(regionAt(lost), PERIMETER));
}

/** C · D · √(h · P ÷ (L · R)); docs/merge.md explains each factor. */
export function costOf(border: usize): f32 {
  const a = regionAt(load<u32>(border));
  const b = regionAt(load<u32>(border, HIGH));
  let squares = i32x4.splat(0);
  for (let offset: u32 = 0; offset < 2 * BINS; offset += 16) {
    const step = i16x8.sub(v128.load(a + offset), v128.load(b + offset));
    squares = i32x4.add(squares, i32x4.dot_i16x8_s(step, step));
  }
  squares = i32x4.add(squares, i32x4.shuffle(squares, squares, 2, 3, 0, 1));
  const distance = <f64>(i32x4.extract_lane(squares, 0) + i32x4.extract_lane(squares, 1)) / (2 * 8192 * 8192) + 1e-4;
  const length = <f64>load<u32>(border, LENGTH);
  // Each edge's contrast was rounded down, by a half on average.
  const contrast = (load<f64>(border, CONTRAST) + 0.5 * length) / 32;
  const areaA = <f64>load<u32>(a, AREA);
  const areaB = <f64>load<u32>(b, AREA);
  // These floats are positive, so the lesser has the lesser bits. A comparison of floats would branch.
  const perimeter = reinterpret<f64>(min(load<u64>(a, PERIMETER), load<u64>(b, PERIMETER)));
  const roughness = <f64>reinterpret<f32>(min(load<u32>(a, ROUGHNESS), load<u32>(b, ROUGHNESS)));
  const divisor = (areaA + areaB) * (length * length * length) * roughness;
  // In a volume P ÷ L counts twice, or the brighter and the darker specks of noise would grow into two sponges.
  const narrowness = inVolume ? perimeter / length : 1;
  return <f32>(contrast * distance * sqrt((areaA * areaB * perimeter * narrowness) / divisor));
}
