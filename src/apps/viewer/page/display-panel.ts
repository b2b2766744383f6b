// What lies under the contours, and which slice and frame.
import { byId } from './dom.js';
import type { Description } from './protocol.js';
import { backdropsOf, type State } from './state.js';

const NAMES: Record<string, string> = { source: 'Source', none: 'Nothing', w1: 'Map W¹', w2: 'Map W²' };

export function createDisplayPanel(
  about: Description,
  update: (change: Partial<State>) => void,
): (state: State) => void {
  const backdrop = byId<HTMLSelectElement>('show');
  const contours = byId<HTMLInputElement>('contours');
  for (const layer of backdropsOf(about))
    backdrop.add(
      new Option(NAMES[layer] ?? (about.maps[layer] ? `Map ${layer}` : layer.replace('band-', 'Band ')), layer),
    );
  backdrop.addEventListener('change', () => update({ backdrop: backdrop.value }));
  contours.addEventListener('change', () => update({ contours: contours.checked }));

  const axes = (
    [
      ['slice', 'z', about.image.depth],
      ['frame', 'frame', about.image.frames],
    ] as const
  ).map(([id, key, count]) => {
    const range = byId<HTMLInputElement>(id);
    range.max = String(count);
    range.addEventListener('input', () => update({ [key]: range.valueAsNumber - 1 }));
    (range.parentElement as HTMLElement).hidden = count === 1;
    return { range, key, count };
  });

  return (state) => {
    backdrop.value = state.backdrop;
    contours.checked = state.contours;
    for (const { range, key, count } of axes) {
      range.valueAsNumber = state[key] + 1;
      (range.nextElementSibling as HTMLElement).textContent = `${state[key] + 1} / ${count}`;
    }
  };
}
