// What the names of the files in a folder say about the axes, as in `s_z03_ch01.tif`.
import { parse } from 'node:path';
import { fitAxes, LENGTHS_ADVICE, parseAxes } from './axes.js';
import { naturalCompare } from './names.js';
import type { ReadOptions } from './options.js';
import { refuse } from './refusals.js';

/** A part of the names in which they differ. */
interface Field {
  /** For each name, the place of its value among the field's values. */
  places: number[];
  length: number;
  /** For each name, the field's text. */
  texts?: string[];
  /** The axis that the letters in front of it stand for. */
  letter?: string;
}

interface Numbering {
  /** In (frame, slice, band) order. */
  names: string[];
  frames: number;
  depth: number;
  filesPerPlane: number;
  axesFrom: string;
  warnings: string[];
}

const PREFIXES: [RegExp, string][] = [
  [/(^|[^a-z])(c|ch|chan|channel|w|band)[_\- =]?$/i, 'C'],
  [/(^|[^a-z])(z|zs|slice|plane)[_\- =]?$/i, 'Z'],
  [/(^|[^a-z])(t|tp|time|frame)[_\- =]?$/i, 'T'],
];
/** Names are cut at their numbers or, where words such as DAPI and Cy5 give them unlike parts, at their separators. */
const CUTS = [/\d+|\D+/g, /[^_\-. ]+/g];

function fieldsIn(names: string[], cut: RegExp): Field[] {
  const parts = names.map((name) => name.match(cut) ?? []);
  if (parts.some(({ length }) => length !== parts[0].length)) return [];
  const fields: Field[] = [];
  for (const [index, first] of parts[0].entries()) {
    const values = [...new Set(parts.map((own) => own[index]))].sort(naturalCompare);
    if (values.length === 1) continue;
    const order = new Map(values.map((value, place) => [value, place]));
    const places = parts.map((own) => order.get(own[index]) as number);
    const lead = /^\d+$/.test(first) ? (parts[0][index - 1] ?? '') : first.replace(/\d+$/, '');
    const letter = PREFIXES.find(([pattern]) => pattern.test(lead))?.[1];
    // A stain's name beside its number says nothing new.
    const twin = fields.find(
      (other) =>
        other.length === values.length &&
        new Set(places.map((place, at) => `${place} ${other.places[at]}`)).size === other.length,
    );
    if (twin) twin.letter ??= letter;
    else fields.push({ places, length: values.length, letter, texts: parts.map((own) => own[index]) });
  }
  // Nor does a running number.
  const others = fields.filter(({ length }) => length < names.length);
  return isGrid(others, names.length) ? others : fields;
}

/** Whether there is exactly one name for each combination of the fields' values. */
function isGrid(fields: Field[], count: number): boolean {
  if (fields.length < 2 || fields.reduce((all, { length }) => all * length, 1) !== count) return false;
  return new Set(fields[0].places.map((_, at) => fields.map(({ places }) => places[at]).join())).size === count;
}

/** The fields of names that are simply counted through, the slowest first. */
function countedFields(order: [string, number][], count: number): Field[] {
  let step = count;
  return order.map(([letter, length]) => {
    step /= length;
    return { letter, length, places: Array.from({ length: count }, (_, at) => Math.floor(at / step) % length) };
  });
}

/** Where the last number in the texts, which otherwise rises by equal steps, jumps. There is a name for each text. */
function gapWarnings(names: string[], texts: string[]): string[] {
  const numbers = texts.map((text) => Number(/(\d+)\D*$/.exec(text)?.[1]));
  const rises = numbers.slice(1).map((value, index) => value - numbers[index]);
  const usual = rises.reduce((least, rise) => Math.min(least, rise), Number.POSITIVE_INFINITY);
  const jump = rises.findIndex((rise) => rise > usual);
  return usual > 0 && jump >= 0 ? [`slices may be missing between ${names[jump]} and ${names[jump + 1]}`] : [];
}

function gapsAlong({ places, texts, letter }: Field, names: string[]): string[] {
  if (!texts || letter === 'C') return [];
  const examples: number[] = [];
  for (const [at, place] of places.entries()) examples[place] ??= at;
  return gapWarnings(
    examples.map((at) => names[at]),
    examples.map((at) => texts[at]),
  );
}

function arranged(names: string[], fields: Field[], axesFrom: string, warnings: string[] = []): Numbering {
  const along = (letter: string): Field[] => fields.filter((field) => field.letter === letter);
  const ordered = [...'TZC'].flatMap(along);
  const sorted = [...names];
  for (const [at, name] of names.entries())
    sorted[ordered.reduce((place, { places, length }) => place * length + places[at], 0)] = name;
  const [frames, depth, filesPerPlane] = [...'TZC'].map((letter) =>
    along(letter).reduce((all, { length }) => all * length, 1),
  );
  return {
    names: sorted,
    frames,
    depth,
    filesPerPlane,
    axesFrom,
    warnings: [...warnings, ...fields.flatMap((field) => gapsAlong(field, names))],
  };
}

/** `names` are in natural order. */
export function numberingOf(folder: string, names: string[], { axes, stack }: ReadOptions): Numbering {
  const count = names.length;
  const candidates = CUTS.map((cut) => fieldsIn(names, cut));
  const grid = candidates.find((fields) => isGrid(fields, count));
  const inTurn = (letter: string, axesFrom: string, doubts: string[] = []): Numbering => {
    const texts = names.map((name) => parse(name).name);
    return arranged(names, [{ letter, length: count, places: [...names.keys()], texts }], axesFrom, doubts);
  };
  if (axes !== undefined) {
    const given = parseAxes(axes.replace(/[YX].*/, ''));
    const order = fitAxes(given, count, grid ? [grid.map(({ length }) => length)] : []);
    if (!order)
      refuse(
        folder,
        `‘axes’ ${axes} does not fit the numbers in its ${count} names; see that no file is missing, or ${LENGTHS_ADVICE}`,
      );
    if (order.length === 1) return inTurn(order[0][0], `‘axes’ ${axes}`);
    const numbered = grid?.map(({ length }) => length).join() === order.map(([, length]) => length).join();
    const fields =
      grid && numbered
        ? grid.map((field, axis) => ({ ...field, letter: order[axis][0] }))
        : countedFields(order, count);
    return arranged(names, fields, `‘axes’ ${axes}`);
  }
  const fields = grid ?? candidates.find((some) => some.length > 0) ?? [];
  const letters = fields.map(({ letter }) => letter ?? '?').join('');
  const named = fields.length > 1 && /^[TZC]+$/.test(letters) && new Set(letters).size === fields.length;
  if (named && grid) return arranged(names, grid, `the numbers in the names, taken for ${letters}YX`);
  if (stack === 'bands' && !named) return inTurn('C', 'a file for each band');
  if (fields.length > 1 && (named || letters.includes('C')) && fields.every(({ length }) => length < count))
    refuse(
      folder,
      `its names count along more than one axis, as in ${names[0]}; see that no file is missing, and say what the numbers are with ‘axes’, such as ZCYX`,
    );
  const doubtful = grid || letters === 'C';
  const doubt = `names such as ${names[0]} may count channels, yet each file is read as a slice; ‘axes’ says what the numbers are`;
  return inTurn('Z', 'a file for each slice, in natural order', doubtful ? [doubt] : []);
}
