// A limit's control: a slider over the stops of its map, under a plot of the region count that shares its axis.

import { formatLevel } from '../../../core/wording.js';
import { byId, element } from './dom.js';
import { flagOf, symbolOf } from './state.js';

export interface Slider {
  root: HTMLElement;
  show(limit: number): void;
  /** The regions at each position of the slider. */
  plot(curve: number[]): void;
  step(by: number): void;
}

const MEANINGS = { alpha: 'largest step between neighbours', omega: 'largest range of a region', level: 'level' };

/** Labels are added beside the plot, not in it, because the plot is stretched to fit. */
function labelAlong(axis: HTMLElement, side: 'left' | 'bottom', labels: [fraction: number, text: string][]): void {
  axis.replaceChildren(
    ...labels.map(([fraction, text]) => {
      const label = element('span', {});
      label.dataset.text = text;
      label.style[side] = `${100 * fraction}%`;
      return label;
    }),
  );
}

export function createSlider(map: string, finiteStops: number[], onLimit: (limit: number) => void): Slider {
  const root = byId<HTMLTemplateElement>('slider').content.children[0].cloneNode(true) as HTMLElement;
  const part = <Kind extends Element = HTMLElement>(selector: string): Kind => root.querySelector(selector) as Kind;
  const [range, number] = ['[type=range]', '[type=text]'].map(part<HTMLInputElement>);
  const stops = [...finiteStops, Number.POSITIVE_INFINITY];
  const last = stops.length - 1;
  const flag = flagOf(map);

  part('b').textContent = symbolOf(map);
  part('small').textContent = MEANINGS[flag];
  Object.assign(range, { id: flag, max: last, ariaLabel: flag });
  Object.assign(number, { id: `${flag}-value`, ariaLabel: `${flag} as a number` });
  const ticks = new Set([0, 0.25, 0.5, 0.75, 1].map((fraction) => Math.round(fraction * last)));
  labelAlong(
    part('.levels'),
    'left',
    [...ticks].map((at) => [at / last, formatLevel(stops[at])]),
  );

  let current = 0;
  const write = (): void => {
    number.value = Number.isFinite(current) ? String(current) : '';
  };
  const typed = (): number => (/^(∞|inf\w*)?$/i.test(number.value.trim()) ? stops[last] : Number(number.value));
  range.addEventListener('input', () => onLimit(stops[range.valueAsNumber]));
  number.addEventListener('input', () => number.setCustomValidity(typed() >= 0 ? '' : 'Give a number from 0 up.'));
  number.addEventListener('change', () => number.reportValidity() && onLimit(typed()));

  return {
    root,
    show(limit) {
      const position = stops.findLastIndex((stop) => stop <= limit);
      const changed = limit !== current || range.ariaValueText === null;
      current = limit;
      if (!changed) return;
      Object.assign(range, { value: position, ariaValueText: Number.isFinite(limit) ? String(limit) : 'no limit' });
      part('.cursor').style.left = `${(100 * position) / last}%`;
      number.setCustomValidity('');
      write();
    },
    plot(curve) {
      const decades = Math.max(1, Math.ceil(Math.log10(Math.max(1, ...curve))));
      const points = curve.map((count, at) => `${at / last},${1 - Math.log10(Math.max(1, count)) / decades}`);
      part('polyline').setAttribute('points', points.join(' '));
      part('polygon').setAttribute('points', ['0,1', ...points, '1,1'].join(' '));
      const powers = Array.from({ length: decades + 1 }, (_, power) => power).filter(
        (power) => power % Math.ceil(decades / 3) === 0,
      );
      const short = (power: number): string => 10 ** (power % 3) + ['', 'k', 'M', 'G'][Math.floor(power / 3)];
      labelAlong(
        part('.counts'),
        'bottom',
        powers.map((power) => [power / decades, short(power)]),
      );
    },
    step(by) {
      const next = by > 0 ? stops.find((stop) => stop > current) : stops.findLast((stop) => stop < current);
      if (next !== undefined) onLimit(next);
    },
  };
}
