// The water in the lakes of one tile, and the account of it that the flooding of the whole image takes over.
import { get, set } from '../memory';
import { levelOf } from './keys';
import { PIXELS } from './tile';

/** Never constructed: it names the fields of a record. */
export class Lake {
  /** The key of its lowest floor. */
  bottom: u32 = 0;
  /** Its pixels under water. */
  area: u32 = 0;
  /** The level at which its area last changed, and its volume then. */
  level: f64 = 0;
  volume: f64 = 0;
}

/** A lake that has died at this level, and whose water has yet to join the lake that `basin` is in. */
export class Link {
  basin: u16 = 0;
  /** Whether the flooding of the whole image sees this merge, and so must not be told of its water again. */
  isKept: bool = false;
  area: u32 = 0;
  volume: f64 = 0;
}

const LAKES = memory.data(<i32>offsetof<Lake>() * (PIXELS + 1), 16);
const LINKS = memory.data(<i32>offsetof<Link>() * (PIXELS + 1), 16);

/** By lake that is left: its area as u16, and as f64 its bottom, its level and its volume. */
export const LAKE_AREAS = memory.data(2 * (PIXELS + 1), 16);
export const LAKE_BOTTOMS = memory.data(8 * (PIXELS + 1), 16);
export const LAKE_LEVELS = memory.data(8 * (PIXELS + 1), 16);
export const LAKE_VOLUMES = memory.data(8 * (PIXELS + 1), 16);

/** By inflow, from 1: its seed and its area as u16, and its level and its volume as f64. */
export const INFLOW_SEEDS = memory.data(2 * (PIXELS + 1), 16);
export const INFLOW_AREAS = memory.data(2 * (PIXELS + 1), 16);
export const INFLOW_LEVELS = memory.data(8 * (PIXELS + 1), 16);
export const INFLOW_VOLUMES = memory.data(8 * (PIXELS + 1), 16);
/** By seed, its latest inflow. */
const LATEST = memory.data(2 * (PIXELS + 1), 16);
export let inflowCount: u32 = 0;

export function lakeAt(basin: u32): Lake {
  return changetype<Lake>(LAKES + basin * offsetof<Lake>());
}

export function linkAt(index: u32): Link {
  return changetype<Link>(LINKS + index * offsetof<Link>());
}

export function copyLake(target: Lake, source: Lake): void {
  target.bottom = source.bottom;
  target.area = source.area;
  target.level = source.level;
  target.volume = source.volume;
}

export function volumeAt(lake: Lake, level: f64): f64 {
  return lake.volume + <f64>lake.area * (level - lake.level);
}

export function grow(lake: Lake, area: u32, volume: f64, level: f64): void {
  lake.volume = volumeAt(lake, level) + volume;
  lake.level = level;
  lake.area += area;
}

export function describeLake(number: u32, lake: Lake): void {
  set<u16>(LAKE_AREAS, number, <u16>lake.area);
  set<f64>(LAKE_BOTTOMS, number, levelOf(lake.bottom));
  set<f64>(LAKE_LEVELS, number, lake.level);
  set<f64>(LAKE_VOLUMES, number, lake.volume);
}

export function startInflows(seeds: u32): void {
  memory.fill(LATEST, 0, 2 * (seeds + 1));
  set<f64>(INFLOW_LEVELS, 0, -1);
  inflowCount = 0;
}

/** Those of one seed and level add up. */
export function addInflow(seed: u32, area: u32, volume: f64, level: f64): void {
  let inflow: u32 = get<u16>(LATEST, seed);
  if (get<f64>(INFLOW_LEVELS, inflow) !== level) {
    inflow = ++inflowCount;
    set<u16>(LATEST, seed, <u16>inflow);
    set<u16>(INFLOW_SEEDS, inflow, <u16>seed);
    set<u16>(INFLOW_AREAS, inflow, 0);
    set<f64>(INFLOW_LEVELS, inflow, level);
    set<f64>(INFLOW_VOLUMES, inflow, 0);
  }
  set<u16>(INFLOW_AREAS, inflow, get<u16>(INFLOW_AREAS, inflow) + <u16>area);
  set<f64>(INFLOW_VOLUMES, inflow, get<f64>(INFLOW_VOLUMES, inflow) + volume);
}
