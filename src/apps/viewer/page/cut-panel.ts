// The choice of hierarchy, its sliders, the count of regions and the command that makes the same cut.

import { describeShape, plural } from '../../../core/wording.js';
import { apiUrl, follower } from './api.js';
import { byId, element } from './dom.js';
import { CONSTRAINED, type Counts, type Description, hierarchyOf, type Limits, type Point } from './protocol.js';
import { createSlider, type Slider } from './slider.js';
import { cutCommand, type State, startingLimits } from './state.js';

interface CutPanel {
  /** Counts, from `corner` if not in the whole image, only when `ready`: that must not hold up the picture. */
  show(state: State, corner: Point | undefined, ready: boolean): void;
  /** Moves the last slider by one stop. */
  step(by: number): void;
}

/** A line may break before a flag, but not between its dashes. */
function unbroken(command: string): HTMLElement[] {
  return command.split(/(?<= )(?=--|['/])/).map((part) => element('span', {}, part));
}

async function copyCommand(): Promise<void> {
  const button = byId('copy');
  try {
    await navigator.clipboard.writeText(byId('command').textContent ?? '');
    button.textContent = 'Copied';
    setTimeout(() => Object.assign(button, { textContent: 'Copy' }), 1500);
  } catch {
    getSelection()?.selectAllChildren(byId('command'));
  }
}

export function createCutPanel(about: Description, setLimits: (limits: Limits) => void): CutPanel {
  const remembered = startingLimits(about);
  const choice = byId<HTMLSelectElement>('hierarchy');
  const total = byId('regions');
  let sliders = new Map<string, Slider>();
  let limits: Limits = {};

  for (const id of ['cut', 'export']) byId(id).hidden = remembered.size === 0;
  if (about.partial)
    byId('scope').textContent =
      `Counted in the outlined ${describeShape(about.partial.shape)} pixels only. ` +
      (about.partial.wholeMemory ? `The whole image needs --memory ${about.partial.wholeMemory}.` : '');
  else if (about.image.depth > 1) byId('scope').textContent = 'Counted in the whole volume.';
  choice.hidden = remembered.size < 2;
  for (const name of remembered.keys()) choice.add(new Option(name === CONSTRAINED ? 'α and ω' : name, name));
  choice.addEventListener('change', () => setLimits(remembered.get(choice.value) as Limits));
  byId('copy').addEventListener('click', copyCommand);

  const count = follower<Counts>((reply, stale) => {
    total.ariaBusy = String(stale);
    total.classList.toggle('problem', reply instanceof Error);
    total.textContent = reply instanceof Error ? reply.message : plural(reply.regions, 'region');
    if (reply instanceof Error) return;
    for (const [map, curve] of Object.entries(reply.curves)) sliders.get(map)?.plot(curve);
  });

  function layOut(maps: string[]): void {
    const sliderOf = (map: string): Slider =>
      createSlider(map, about.maps[map].scale?.stops ?? [], (limit) => setLimits({ ...limits, [map]: limit }));
    sliders = new Map(maps.map((map) => [map, sliderOf(map)]));
    byId('sliders').replaceChildren(...[...sliders.values()].map(({ root }) => root));
    choice.value = hierarchyOf(maps[0]);
    total.textContent = 'Counting…';
  }

  let asked = '';
  return {
    show(state, { x, y, z } = { x: 0, y: 0, z: 0 }, ready) {
      limits = state.limits;
      const maps = Object.keys(limits);
      if (maps.length === 0) return;
      if (!sliders.has(maps[0])) layOut(maps);
      remembered.set(choice.value, limits);
      for (const [map, slider] of sliders) slider.show(limits[map]);
      const command = cutCommand(state, about);
      if (byId('command').textContent !== command) byId('command').replaceChildren(...unbroken(command));

      const url = apiUrl('counts', { ...limits, frame: state.frame, x, y, z, version: about.version });
      if (url === asked) return;
      total.ariaBusy = 'true';
      if (!ready) return;
      asked = url;
      count(url);
    },
    step: (by) => [...sliders.values()].at(-1)?.step(by),
  };
}
