// The tree of objects: basins merge in the order of how slight the neck between them is, and debris goes to the ground.
import type { AtomMerges } from '../atoms/tree.js';
import { find, singletons, unite } from '../graph/sets.js';
import { indices } from '../graph/sort.js';
import { agglomerate, type MergeCost } from './agglomerate.js';
import { ballArea, type ObjectEstimate, SIGNIFICANT } from './estimate.js';
import { addBasin, type BasinGraph, type Basins, createBasins, pickContacts } from './graph.js';
import { TYPICAL_MARK } from './objects.js';
import type { Guide } from './sample.js';

/** The usual level: a neck that is this much narrower than the lesser part parts two objects. */
const NECK = 0.06;
/** Under this share of the typical contrast, only round things count, since stray light makes streaks. */
const FAINT = 0.15;

/**
 * How much narrower the neck is than the lesser part. A dark seam counts a little, and no more, since nucleoli make one
 * too. Parts that are small for an object merge sooner.
 */
function neckCost(typicalArea: number): MergeCost {
  return ({ basins: { area, light, floor }, contacts }, contact, a, b) => {
    const narrowing = 1 - contacts.pass[contact] / Math.max(floor[a], floor[b]);
    const seam = contacts.light[contact] / contacts.length[contact];
    const darkening = 1 - seam / Math.min(light[a] / area[a], light[b] / area[b]);
    return (narrowing + 0.1 * darkening) * Math.sqrt(Math.min(4, (2 * Math.min(area[a], area[b])) / typicalArea));
  };
}

/** Marks the basins of each region at a level for which `test` holds. */
function basinsOfRegions(
  basins: Basins,
  merges: AtomMerges,
  level: number,
  test: (regions: Basins, region: number) => boolean,
): Uint8Array {
  const sets = singletons(basins.area.length);
  for (let m = 0; m < merges.level.length && merges.level[m] <= level; m++)
    unite(sets, merges.first[m], merges.second[m]);
  const regions = createBasins(sets.length - 1);
  for (let basin = 1; basin < sets.length; basin++) addBasin(regions, find(sets, basin), basins, basin);
  return new Uint8Array(sets.length).map((_, basin) => +(basin > 0 && test(regions, find(sets, basin))));
}

/** The merges of the objects, and a 1 for each basin that is debris and so in none of them. */
export function objectTree(
  graph: BasinGraph,
  estimate: ObjectEstimate,
  depth: number,
  guide: Guide,
): { merges: AtomMerges; debris: Uint8Array } {
  const { basins, contacts } = graph;
  const { radius, contrast, noise, pitch } = estimate;
  const treeWithout = (debris?: Uint8Array): AtomMerges => {
    const kept = indices(contacts.length.length).filter(
      (c) => !debris?.[contacts.ends[2 * c]] && !debris?.[contacts.ends[2 * c + 1]],
    );
    return agglomerate(
      { basins: structuredClone(basins), contacts: pickContacts(contacts, kept) },
      neckCost(estimate.area),
    );
  };

  // The dimmer a thing is, the more it must look like the others.
  const debris = basinsOfRegions(basins, treeWithout(), NECK, ({ area, light, floor }, region) => {
    const mark = light[region] / area[region] / TYPICAL_MARK;
    const height = mark * mark;
    const thickness = -floor[region];
    if (height * contrast < SIGNIFICANT * noise) return true;
    if (height < FAINT && area[region] > 2 ** (depth > 1 ? 1.5 : 1) * ballArea(thickness, pitch, depth)) return true;
    return (
      guide.minArea === undefined &&
      thickness < Math.min(radius, depth > 1 ? 36 : 168) * Math.min(0.7, Math.sqrt(0.05 / height))
    );
  });
  const { first, second, level } = treeWithout(debris);

  const least = guide.minArea ?? Math.ceil(Math.max(Math.min(8, estimate.area / 2), 0.08 * estimate.area));
  const specks = basinsOfRegions(
    basins,
    { first, second, level },
    Number.POSITIVE_INFINITY,
    ({ area }, part) => area[part] < least,
  );
  for (let basin = 0; basin < debris.length; basin++) debris[basin] |= specks[basin];
  const kept = (_: number, m: number): boolean => !debris[first[m]];
  const usual = { level: NECK, minArea: guide.minArea ?? (guide.size ? Math.ceil(guide.size / 3) : least) };
  return {
    merges: { first: first.filter(kept), second: second.filter(kept), level: level.filter(kept), usual },
    debris,
  };
}
