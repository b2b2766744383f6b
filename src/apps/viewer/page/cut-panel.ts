// The choice of hierarchy, its sliders and the count of regions.
import { pixelCount } from '../../../core/raster/box.js';
import { describeShape, nounFor, plural } from '../../../core/wording.js';
import { createAmount } from './amount.js';
import { apiUrl, follower } from './api.js';
import { isThreshold } from './call.js';
import { byId } from './dom.js';
import {
  CONSTRAINED,
  type Counts,
  type Description,
  hierarchyOf,
  MERGE,
  type Point,
  STORED,
  type Where,
} from './protocol.js';
import type { Regions } from './regions.js';
import { createSlider, type Slider } from './slider.js';
import { isSeeded, type State, startingCuts, type Update } from './state.js';

interface CutPanel {
  /** Counts thresholds, from `corner` if not in the whole image, only when `ready`: that must not hold up the picture. */
  show(regions: Regions, corner: Point | undefined, ready: boolean): void;
  /** To a coarser cut, or with −1 to a finer one. */
  step(by: number): void;
}

const NAMES: Record<string, string> = { [CONSTRAINED]: 'α and ω', [STORED]: 'stored labels' };
/** The slider of the least area ends at this share of the image. */
const LARGEST_SHARE = 1 / 20;

function scopeOf(state: State, { partial, image }: Description): string {
  if (state.where.map === STORED)
    return 'The result has these labels, but not their hierarchy. To move this cut, run again with that map in --emit.';
  if (isSeeded(state)) return 'The markers decide the regions.';
  if (partial && isThreshold(state))
    return `Counted in the outlined ${describeShape(partial.shape)} pixels only. ${partial.wholeMemory ? `The whole image needs --memory ${partial.wholeMemory}.` : ''}`;
  return image.depth > 1 ? 'Counted in the whole volume.' : '';
}

export function createCutPanel(about: Description, state: State, update: Update): CutPanel {
  const remembered = startingCuts(about);
  const choice = byId<HTMLSelectElement>('hierarchy');
  const total = byId('regions');
  const find = about.batch.job.options.find as string | undefined;
  let sliders = new Map<string, Slider>();
  let atoms: Regions['atoms'];
  let [laidOut, asked] = ['', ''];

  byId('cut').hidden = remembered.size === 0;
  choice.hidden = remembered.size < 2;
  for (const name of remembered.keys()) choice.add(new Option(NAMES[name] ?? name, name));
  choice.addEventListener('change', () => update({ where: remembered.get(choice.value) as Where }));

  const count = createAmount('count', (regions) => {
    const { map, limits, minArea } = state.where;
    update({ where: { map, limits, regions, minArea } });
  });
  const area = createAmount('area', (minArea = 1) => {
    const { map, limits, regions } = state.where;
    // Small objects are to go, and not to be made up for by splitting large ones.
    const kept =
      atoms && regions !== undefined && about.batch.guide ? { map, limits, level: atoms.level } : state.where;
    update({ where: { ...kept, minArea } });
  });

  function showTotal(outcome: number | Error | undefined, busy: boolean): void {
    total.ariaBusy = String(busy);
    if (outcome === undefined) return;
    total.classList.toggle('problem', outcome instanceof Error);
    total.textContent =
      outcome instanceof Error
        ? outcome.message
        : plural(outcome, nounFor(state.where.map === MERGE ? find : undefined));
  }

  let thresholded: { outcome?: number | Error; stale: boolean } = { stale: true };
  const countThresholds = follower<Counts>((reply, stale) => {
    thresholded = { outcome: reply instanceof Error ? reply : reply.regions, stale };
    if (isThreshold(state)) showTotal(thresholded.outcome, stale);
    if (!(reply instanceof Error))
      for (const [map, curve] of Object.entries(reply.curves)) sliders.get(map)?.plot(curve);
  });

  function layOut({ map, limits }: Where): void {
    const sliderOf = (name: string): Slider =>
      createSlider(name, about.maps[name].scale?.stops ?? [], (limit) => {
        const { limits, minArea } = state.where;
        update({ where: { map, limits: { ...limits, [name]: limit }, minArea } });
      });
    sliders = new Map(Object.keys(limits).map((name) => [name, sliderOf(name)]));
    byId('sliders').replaceChildren(...[...sliders.values()].map(({ root }) => root));
    byId('amounts').hidden = map === STORED;
    byId('amounts').className = map === MERGE ? '' : 'compact';
    choice.value = hierarchyOf(map);
    total.textContent = 'Counting…';
    thresholded = { stale: true };
    asked = '';
    countThresholds();
  }

  return {
    show(regions, { x, y, z } = { x: 0, y: 0, z: 0 }, ready) {
      const { where, frame } = state;
      if (!where.map) return;
      if (laidOut !== hierarchyOf(where.map)) layOut(where);
      laidOut = hierarchyOf(where.map);
      remembered.set(laidOut, where);
      atoms = regions.atoms;
      const [seeded, counted] = [isSeeded(state), (where.regions ?? where.size) !== undefined];
      for (const [map, slider] of sliders) slider.show(where.limits[map]);
      Object.assign(byId('sliders'), { inert: seeded, className: seeded || counted ? 'idle' : '' });
      if (where.map === MERGE) {
        count.show(seeded ? regions.count : (where.regions ?? atoms?.count), [
          atoms?.fewest ?? 1,
          atoms?.tree.tree.atoms ?? 1,
        ]);
        area.show(where.minArea ?? atoms?.minArea ?? 1, [
          1,
          Math.max(10, Math.round(LARGEST_SHARE * pixelCount(about.image))),
        ]);
      } else {
        count.show(where.regions ?? (counted ? regions.count : undefined));
        area.show(where.minArea);
      }
      count.disable(seeded);
      const short =
        atoms && where.regions !== undefined && atoms.count < where.regions && state.hand.edits.length === 0;
      const notes = [
        scopeOf(state, about),
        short && 'The hierarchy has no more with this least area.',
        ...regions.warnings,
      ];
      byId('scope').textContent = notes.filter(Boolean).join(' ');

      // The plots over the sliders are wanted even while the sliders are idle.
      const url = sliders.size > 0 ? apiUrl('counts', { ...where.limits, frame, x, y, z, version: about.version }) : '';
      if (isThreshold(state)) showTotal(thresholded.outcome, thresholded.stale || url !== asked);
      else showTotal(regions.count ?? regions.error, regions.count === undefined && !regions.error);
      if (url === asked || (url && !ready)) return;
      asked = url;
      thresholded.stale = true;
      countThresholds(url || undefined);
    },
    step(by) {
      const { map, regions, size } = state.where;
      if (map === MERGE || (regions ?? size) !== undefined) count.step(-by);
      else if (!isSeeded(state)) [...sliders.values()].at(-1)?.step(by);
    },
  };
}
