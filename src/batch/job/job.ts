import { resolve } from 'node:path';
import { kebabCase, messageOf, spellOptions, UsageError } from '../../core/errors.js';
import { shownUrl } from '../../io/read/store/url.js';
import { type CutJob, checkCut, mapsCut, onMap, outputsOf, SEGMENT_OUTPUTS } from '../../pipeline/cut/request.js';
import { usesWeights } from '../../pipeline/hierarchy/names.js';
import { MERGE } from '../../pipeline/values/hierarchies.js';
import { PATH, PATHS, type Rule } from './rules.js';
import { checkSegmenting } from './segmenting.js';
import { CUT, OPTIONS, SCHEDULE } from './settings.js';
import { suggestion } from './suggest.js';
import type { Table, Values } from './table.js';

export type Options = Values<typeof OPTIONS>;
type Cut = Values<typeof CUT>;

/** A checked job, in the words of a job file. Plain data; every path but those in `inputs` is absolute. */
export interface Job {
  /** Where relative inputs start. It is kept apart because its name may look like a glob. */
  base: string;
  inputs: string[];
  output: string;
  options: Options;
  cuts: Cut[];
  schedule?: Values<typeof SCHEDULE>;
}

/** The keys that lead to a value, such as `['cuts', 0, 'regions']`. */
export type Place = (string | number)[];

/** Where the settings came from: the command line, a file or a queue. */
export interface Origin {
  base: string;
  /** How a message names a place; that of the whole job is empty. */
  name(place: Place): string;
  /** How a key is spelled there, if not as in a file. */
  key?(key: string): string;
  /** What a message about that place starts with, such as `job.yaml:3:5: `. */
  locate?(place: Place): string;
  /** The characters of a value that was not read as text. */
  typed?(place: Place): string | undefined;
}

export const JOB_KEYS = ['$schema', 'inputs', 'output', 'options', 'cuts', 'schedule'] as const;
const SECTIONS = { options: OPTIONS, cuts: CUT, schedule: SCHEDULE };

export function placeName(place: Place): string {
  return place.map((key, index) => (typeof key === 'number' ? `[${key}]` : index > 0 ? `.${key}` : key)).join('');
}

function refuse(origin: Origin, place: Place, problem: string): never {
  throw new UsageError(`${origin.locate?.(place) ?? ''}${problem}`);
}

/** The query of a URL may be a secret. */
function shown(given: unknown): string {
  return JSON.stringify(given, (_, part) => (typeof part === 'string' ? shownUrl(part) : part));
}

function readValue<Value>(rule: Rule<Value>, given: unknown, place: Place, origin: Origin): Value {
  const asTyped = (part: unknown, at: Place): unknown =>
    typeof part === 'string' ? part : (origin.typed?.(at) ?? part);
  const typed = Array.isArray(given) ? given.map((part, n) => asTyped(part, [...place, n])) : asTyped(given, place);
  const value = rule.read(given) ?? rule.read(typed);
  if (value !== undefined) return value;
  const { words = [] } = rule;
  const slip = `${given}`.split(',').find((word) => !words.includes(word.trim())) ?? '';
  const found = given === undefined || given === null || given === '' ? 'missing' : shown(given);
  return refuse(
    origin,
    place,
    `${origin.name(place)} must be ${rule.expected}, but is ${found}${suggestion(slip, words)}`,
  );
}

function readKeys(given: unknown, known: readonly string[], place: Place, origin: Origin): Record<string, unknown> {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    return refuse(origin, place, `${origin.name(place) || 'a job'} must be a map with keys from: ${known.join(', ')}`);
  const spell = origin.key ?? String;
  for (const key of Object.keys(given).filter((key) => !known.includes(key))) {
    const home = Object.entries(SECTIONS).find(([, table]) => Object.hasOwn(table, key))?.[0];
    const hint = home
      ? `; it belongs under "${home}"`
      : suggestion(spell(key), known.map(spell)) || `; the keys are ${known.map(spell).join(', ')}`;
    refuse(
      origin,
      [...place, key],
      `unknown key "${spell(key)}"${place.length ? ` in ${origin.name(place)}` : ''}${hint}`,
    );
  }
  return given as Record<string, unknown>;
}

/** The values come in the table's order, so that equal settings are equal as text. */
export function readSection<Settings extends Table>(
  table: Settings,
  given: unknown,
  place: Place,
  origin: Origin,
): Values<Settings> {
  const section = readKeys(given ?? {}, Object.keys(table), place, origin);
  const values: Record<string, unknown> = {};
  for (const [key, { rule }] of Object.entries(table)) {
    if (section[key] === undefined) continue;
    const value = readValue(rule, section[key], [...place, key], origin);
    values[key] = rule === PATH ? resolve(origin.base, value as string) : value;
  }
  return values as Values<Settings>;
}

export function cutJobOf(cut: Omit<Cut, 'map'> & { map?: string }): CutJob {
  const { 'min-area': minArea, 'marker-labels': markerLabels, 'label-type': labelType, ...others } = cut;
  // The order of the keys goes into fingerprints.
  const renamed = Object.entries({ minArea, markerLabels, labelType }).filter(([, value]) => value !== undefined);
  return { ...others, ...Object.fromEntries(renamed) };
}

/** Runs a check whose message names options, and says where they stand. */
function checkAt(place: Place, origin: Origin, check: () => void): void {
  try {
    check();
  } catch (error) {
    refuse(origin, place, origin.locate ? spellOptions(messageOf(error), kebabCase) : messageOf(error));
  }
}

/** With ‘find’ there is always a cut, and it has the defaults of `segment`. */
function readCuts(given: unknown, { find, gather }: Options, origin: Origin): Cut[] {
  const names = new Set<string | undefined>();
  const listed = Array.isArray(given);
  const entries = [given ?? []].flat();
  const cuts = (find && entries.length === 0 ? [{}] : entries).map((entry, index) => {
    const place = listed ? ['cuts', index] : ['cuts'];
    let cut = readSection(CUT, entry, place, origin);
    checkAt(place, origin, () => {
      const outputs = outputsOf(cut, find ? SEGMENT_OUTPUTS : ['labels']);
      // A cut of `run` that names no outputs stays as it is, and so keeps its fingerprint.
      if (find || outputs.length > 1)
        cut = readSection(CUT, { ...(find ? onMap(cut, MERGE) : cut), outputs }, place, origin);
      checkCut(cutJobOf(cut));
    });
    const name = cut.name?.toLowerCase();
    if (names.has(name)) refuse(origin, place, 'two cuts would write the same files; give each a name of its own');
    names.add(name);
    return cut;
  });
  if (gather && !cuts.some(({ outputs }) => outputs?.includes('table')))
    refuse(
      origin,
      ['options', 'gather'],
      `${origin.name(['options', 'gather'])} needs a cut with table among its outputs`,
    );
  return cuts;
}

/** Weights that nothing reads would be taken for having shaped w1 and w2. */
function checkWeights(origin: Origin, job: Job): Job {
  const { weights, emit = [] } = job.options;
  const maps = [...emit, ...job.cuts.map(cutJobOf).flatMap(mapsCut)];
  if (weights === undefined || usesWeights({ emit: maps, weights })) return job;
  const [given, wanted] = ['weights', 'emit'].map((key) => origin.name(['options', key]));
  const advice = `add area, volume, dynamics, strong or ultrametric to ${wanted}`;
  return refuse(
    origin,
    ['options', 'weights'],
    `${given} would not be used, since w1 and w2 are the image's own; ${advice}`,
  );
}

/** Checks a job and makes its paths absolute. */
export function readJob(given: unknown, origin: Origin): Job {
  const job = readKeys(given, JOB_KEYS, [], origin);
  const schedule = typeof job.schedule === 'string' ? { cron: job.schedule } : job.schedule;
  const inputs = readValue(PATHS, job.inputs, ['inputs'], origin);
  const output = resolve(origin.base, readValue(PATH, job.output, ['output'], origin));
  const options = readSection(OPTIONS, job.options, ['options'], origin);
  checkAt(['options'], origin, () => checkSegmenting(options));
  if (options.grain !== undefined && !options.find)
    refuse(
      origin,
      ['options', 'grain'],
      `${origin.name(['options', 'grain'])} needs ${origin.name(['options', 'find'])}`,
    );
  return checkWeights(origin, {
    base: origin.base,
    inputs,
    output,
    options,
    cuts: readCuts(job.cuts, options, origin),
    schedule: schedule === undefined ? undefined : readSection(SCHEDULE, schedule, ['schedule'], origin),
  });
}
