// How the image and its regions are shown, and which slice and frame.
import { byId } from './dom.js';
import type { Description } from './protocol.js';
import { backdropsOf, MOST_WHITE, type State, type Update } from './state.js';

const NAMES: Record<string, string> = { source: 'Source', none: 'Nothing', w1: 'Map W¹', w2: 'Map W²' };

export function createDisplayPanel(about: Description, state: State, update: Update): () => void {
  const [backdrop, fill] = ['show', 'filling'].map(byId<HTMLSelectElement>);
  const contours = byId<HTMLInputElement>('contours');
  const bandName = (band: number): string =>
    about.bandNames[band - 1] ? `${band}: ${about.bandNames[band - 1]}` : `Band ${band}`;
  for (const layer of backdropsOf(about))
    backdrop.add(
      new Option(NAMES[layer] ?? (about.maps[layer] ? `Map ${layer}` : bandName(Number(layer.split('-')[1]))), layer),
    );
  backdrop.addEventListener('change', () => update({ backdrop: backdrop.value }));
  (fill.querySelector('[value=mean]') as HTMLOptionElement).disabled = about.sourceBands === 0;
  fill.addEventListener('change', () => update({ fill: fill.value as State['fill'] }));
  contours.addEventListener('change', () => update({ contours: contours.checked }));

  const channels = ['red', 'green', 'blue'].map(byId<HTMLSelectElement>);
  for (const channel of channels) {
    for (let band = 1; band <= about.sourceBands; band++) channel.add(new Option(bandName(band), String(band)));
    channel.add(new Option('None', '0'));
    channel.addEventListener('change', () => update({ bands: channels.map(({ value }) => Number(value)) }));
  }

  const { depth, frames } = about.image;
  const ranges = (
    [
      ['slice', 'z', depth - 1, (z) => ({ z })],
      ['frame', 'frame', frames - 1, (frame) => ({ frame })],
      ['black', 'black', MOST_WHITE, (black) => ({ black: Math.min(black, state.white - 1) })],
      ['white', 'white', MOST_WHITE, (white) => ({ white: Math.max(white, state.black + 1) })],
    ] satisfies [string, keyof State, number, (value: number) => Partial<State>][]
  ).map(([id, key, most, changeOf]) => {
    const range = byId<HTMLInputElement>(id);
    range.max = String(most);
    range.addEventListener('input', () => update(changeOf(range.valueAsNumber)));
    (range.parentElement as HTMLElement).hidden = most === 0;
    return { range, key };
  });

  return () => {
    backdrop.value = state.backdrop;
    fill.value = state.fill;
    contours.checked = state.contours;
    for (const [at, channel] of channels.entries()) channel.value = String(state.bands[at]);
    byId('channels').hidden = about.sourceBands < 2 || state.backdrop !== 'source';
    byId('contrast').hidden = state.fill !== 'mean' && (state.backdrop === 'none' || state.backdrop in about.maps);
    for (const { range, key } of ranges) {
      range.valueAsNumber = state[key];
      const text = key === 'black' || key === 'white' ? `${state[key]}%` : `${state[key]} of 0–${range.max}`;
      (range.nextElementSibling as HTMLElement).textContent = text;
    }
  };
}
