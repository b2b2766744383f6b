// The kinds of value that a setting can take. Each reads a flag's text or a job file's value, and describes itself.
import { isUrl } from '../../io/read/store/url.js';
import { parseBytes } from '../../runtime/memory.js';

export interface Rule<Value> {
  /** Completes "must be …". */
  expected: string;
  schema: Record<string, unknown>;
  /** The value, or undefined when it does not fit. */
  read(given: unknown): Value | undefined;
  /** The words that a slip may have been meant for. */
  words?: readonly string[];
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** In much of the world this is how thousands are written. */
export const THOUSANDS = /^[1-9]\d{0,2}\.000$/;
const SIZE = '^[0-9]+(\\.[0-9]+)? ?[KMGTkmgt]?([iI]?[bB])?$';
const SHARD = '^([0-9]+)/([1-9][0-9]{0,8})$';

function numberIn(given: unknown): number {
  if (typeof given === 'string' && DECIMAL.test(given.trim())) return Number(given);
  return typeof given === 'number' ? given : Number.NaN;
}

export function numeric(type: 'integer' | 'number', minimum: number, maximum?: number): Rule<number> {
  const fits = type === 'integer' ? Number.isSafeInteger : Number.isFinite;
  return {
    expected: `a ${type === 'integer' ? 'whole ' : ''}number from ${minimum} ${maximum ? `to ${maximum}` : 'up'}`,
    schema: { type, minimum, maximum },
    read(given) {
      const value = type === 'integer' && THOUSANDS.test(`${given}`.trim()) ? Number.NaN : numberIn(given);
      return fits(value) && value >= minimum && value <= (maximum ?? value) ? value : undefined;
    },
  };
}

export function oneOf<const Value extends string | number>(values: readonly Value[]): Rule<Value> {
  const words = values.map(String);
  return {
    expected: `one of ${words.join(', ')}`,
    schema: { enum: values },
    read: (given) =>
      typeof given === 'object' ? undefined : values[words.indexOf(String(given).trim().toLowerCase())],
    words,
  };
}

/** A list in a job file; values with commas between them in a flag. */
export function listOf<Value>(item: Rule<Value>): Rule<Value[]> {
  return {
    expected: `a list, each ${item.expected}`,
    schema: { type: 'array', items: item.schema, minItems: 1 },
    read(given) {
      const values = (typeof given === 'string' ? given.split(',') : [given].flat()).map(item.read);
      return values.length > 0 && values.every((value) => value !== undefined) ? values : undefined;
    },
    words: item.words,
  };
}

/** YAML takes a bare 2024 for a number; the file's reader turns it back into the text that was typed. */
export function text(expected: string): Rule<string> {
  return {
    expected,
    schema: { type: 'string', minLength: 1 },
    read: (given) => (typeof given === 'string' && given.trim() && !given.includes('\0') ? given : undefined),
  };
}

export const PATH_OR_URL = text('a path or a URL');

export const PATH: Rule<string> = {
  ...text('a path'),
  read: (given) => (isUrl(`${given}`) ? undefined : PATH_OR_URL.read(given)),
};

export const PATHS: Rule<string[]> = {
  expected: 'a path or a list of paths',
  schema: { anyOf: [PATH.schema, { type: 'array', items: PATH.schema, minItems: 1 }] },
  read: (given) => listOf(PATH_OR_URL).read([given].flat()),
};

export const SWITCH: Rule<boolean> = {
  expected: 'true or false',
  schema: { type: 'boolean' },
  read: (given) => (typeof given === 'boolean' ? given : undefined),
};

export const BYTES: Rule<number> = {
  expected: 'a size such as 512M or 4G',
  schema: { type: ['string', 'integer'], pattern: SIZE, minimum: 0 },
  read: (given) => (typeof given !== 'object' && RegExp(SIZE).test(`${given}`) ? parseBytes(`${given}`) : undefined),
};

export const NODATA: Rule<number | 'none'> = {
  expected: 'a number or none',
  schema: { anyOf: [{ type: 'number' }, { const: 'none' }] },
  read(given) {
    // NaN is masked in any case, so as a nodata value it only replaces the file's own.
    if (/^(none|nan)$/i.test(`${given}`)) return 'none';
    return Number.isFinite(numberIn(given)) ? numberIn(given) : undefined;
  },
};

/** Slurm arrays often count from 1 and Kubernetes counts from 0, so 0/N is another name for N/N. */
export const SHARD_OF: Rule<string> = {
  expected: 'I/N, such as 2/8, with I at most N',
  schema: { type: 'string', pattern: SHARD },
  read(given) {
    const [, index, count] = (RegExp(SHARD).exec(`${given}`) ?? []).map(Number);
    return index <= count ? `${index || count}/${count}` : undefined;
  },
};
