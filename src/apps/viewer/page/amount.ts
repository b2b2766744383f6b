// A control for a whole number that ranges over powers of ten: a slider on a logarithmic scale, and a field to type in.
import { formatCount } from '../../../core/wording.js';
import { byId } from './dom.js';

interface Amount {
  /** With no range, only the field shows. With no value, it is empty. */
  show(value: number | undefined, range?: [low: number, high: number]): void;
  disable(disabled: boolean): void;
  /** To about a tenth more or less. */
  step(by: number): void;
}

const POSITIONS = 1000;

/** Large numbers keep three digits, since a slider cannot mean more. */
const rounded = (value: number): number => Math.round(Number(value.toPrecision(3)));

/** `onValue` gets nothing when the field is emptied. */
export function createAmount(id: string, onValue: (value?: number) => void): Amount {
  const [slider, field] = [id, `${id}-value`].map(byId<HTMLInputElement>);
  let current: number | undefined;
  let [low, high] = [1, 1];
  const valueAt = (position: number): number =>
    position <= 0
      ? low
      : position >= POSITIONS
        ? high
        : Math.min(high, Math.max(low, rounded(low * (high / low) ** (position / POSITIONS))));
  const typed = (): number | undefined => (field.value.trim() ? Number(field.value.replace(/[,\s]/g, '')) : undefined);
  const isValid = (value = 1): boolean => Number.isSafeInteger(value) && value >= 1;

  slider.max = String(POSITIONS);
  slider.addEventListener('input', () => onValue(valueAt(slider.valueAsNumber)));
  // Neighbouring positions may be one number, which would leave the arrow keys with no effect.
  slider.addEventListener('keydown', (event) => {
    const by = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
    if (!by) return;
    event.preventDefault();
    amount.step(by);
  });
  field.addEventListener('input', () =>
    field.setCustomValidity(isValid(typed()) ? '' : 'Give a whole number from 1 up.'),
  );
  field.addEventListener('change', () => field.reportValidity() && onValue(typed()));

  const amount: Amount = {
    show(value, range) {
      slider.hidden = !range;
      [low, high] = range ? [Math.max(1, range[0]), Math.max(1, ...range)] : [1, Number.MAX_SAFE_INTEGER];
      if (value !== undefined && valueAt(slider.valueAsNumber) !== value)
        slider.value = String(Math.round((POSITIONS * Math.log(Math.max(1, value / low))) / Math.log(high / low)) || 0);
      if (value === current) return;
      current = value;
      field.value = value === undefined ? '' : formatCount(value);
      field.setCustomValidity('');
      slider.ariaValueText = field.value;
    },
    disable(disabled) {
      for (const input of [slider, field]) input.disabled = disabled;
    },
    step(by) {
      if (current === undefined || field.disabled) return;
      const next =
        by > 0 ? Math.max(current + 1, rounded(current * 1.1)) : Math.min(current - 1, rounded(current / 1.1));
      onValue(Math.min(high, Math.max(low, next)));
    },
  };
  return amount;
}
