// Axes by letter: T frames, C bands, Z slices, Y rows and X columns.
import type { ReadOptions } from './options.js';
import { refuse } from './refusals.js';

const NAMES: Record<string, string> = { T: 'frames', C: 'bands', Z: 'depth', Y: 'height', X: 'width' };
/** An axis that is no longer than this is taken for the bands. */
const FEW = 4;

export const LENGTHS_ADVICE = 'put a length after each letter but one, as in ZC3YX';

/** A letter and, if it was given, the axis's length. */
type GivenAxis = [letter: string, length?: number];

/** Whether this names Y and X, and no axis twice. */
export function areAxes(text: string): boolean {
  return /^([TCZYX]([1-9]\d{0,8})?)+$/.test(text) && /X/.test(text) && /Y/.test(text) && !/([A-Z]).*\1/.test(text);
}

export function parseAxes(text: string): GivenAxis[] {
  return [...text.matchAll(/([A-Z])(\d*)/g)].map(([, letter, length]) => [letter, length ? Number(length) : undefined]);
}

/** Gives each axis its length, so that they hold `count` planes: from the first of `shapes` that fits, or by division. */
export function fitAxes(axes: GivenAxis[], count: number, shapes: number[][]): [string, number][] | undefined {
  const rest = count / axes.reduce((all, [, length = 1]) => all * length, 1);
  const open = axes.filter(([, length]) => length === undefined).length;
  const divided = open <= 1 || rest === 1 ? [axes.map(([, length = rest]) => length)] : [];
  const shape = [...shapes, ...divided].find(
    (lengths) =>
      lengths.length === axes.length &&
      lengths.every((length, axis) => Number.isInteger(length) && length === (axes[axis][1] ?? length)) &&
      lengths.reduce((a, b) => a * b, 1) === count,
  );
  return shape && axes.map(([letter], axis) => [letter, shape[axis]]);
}

export function namesOf(axes: string): string {
  return [...axes].map((axis) => NAMES[axis]).join(', ');
}

export function sizesAlong(
  axes: string,
  shape: number[],
): Record<'frames' | 'channelCount' | 'depth' | 'height' | 'width', number> {
  const [frames, channelCount, depth, height, width] = [...'TCZYX'].map((axis) => shape[axes.indexOf(axis)] ?? 1);
  return { frames, channelCount, depth, height, width };
}

function guessAxes(path: string, shape: number[], stack: ReadOptions['stack']): string {
  const [first, second, last] = [shape[0] <= FEW, shape[1] <= FEW, shape[shape.length - 1] <= FEW];
  if (shape.length === 1) return 'X';
  if (shape.length === 2) return 'YX';
  if (shape.length === 3 && stack === 'bands') return shape[2] < shape[0] ? 'YXC' : 'CYX';
  if (shape.length === 3) return stack !== 'auto' ? 'TYX' : last ? 'YXC' : first ? 'CYX' : 'TYX';
  if (shape.length === 4) return last ? 'TYXC' : first ? 'CZYX' : second ? 'TCYX' : 'TZYX';
  if (shape.length === 5) return last ? 'TZYXC' : 'TCZYX';
  return refuse(path, `it has ${shape.length} axes, and an image has 1 to 5; reshape it`);
}

interface ArrayAxes {
  axes: string;
  axesFrom?: string;
  warnings: string[];
}

/** What an array's axes are: as the caller says, or else as its file does, or else as their lengths suggest. */
export function arrayAxes(path: string, shape: number[], options: ReadOptions, stated?: ArrayAxes): ArrayAxes {
  const { axes: given, stack = 'auto' } = options;
  const described = `shape (${shape.join(', ')})`;
  if (given !== undefined) {
    const count = shape.reduce((a, b) => a * b, 1);
    const letters = parseAxes(given);
    if (
      fitAxes(letters, count, [shape])
        ?.map(([, length]) => length)
        .join() !== shape.join()
    )
      refuse(path, `‘axes’ ${given} does not fit its ${described}; give a letter for each of its axes`);
    return { axes: letters.map(([letter]) => letter).join(''), axesFrom: `‘axes’ ${given}`, warnings: [] };
  }
  if (stated && stack === 'bands' && /^[TZ]YX$/.test(stated.axes))
    return { axes: 'CYX', axesFrom: '‘stack’ bands', warnings: [] };
  if (stated) return stated;
  const axes = guessAxes(path, shape, stack);
  if (axes.length < 3) return { axes, warnings: [] };
  const doubtful = axes.length < 5 && axes !== 'YXC' && stack === 'auto';
  // A multispectral scene is often saved with its bands last.
  const lastIsBands = axes === 'TYX' && shape[2] < Math.min(shape[0], shape[1]) ? 'YXC if the last is bands, or ' : '';
  const advice = axes.length === 3 ? `give ‘axes’ ${lastIsBands}ZYX if it is a volume` : 'give ‘axes’ if that is wrong';
  return {
    axes,
    axesFrom: `a guess from its ${described}`,
    warnings: doubtful ? [`${described} is read as (${namesOf(axes)}); ${advice}`] : [],
  };
}
