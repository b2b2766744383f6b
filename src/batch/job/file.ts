import { readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from 'yaml';
import { messageOf, UsageError } from '../../core/errors.js';
import { type Job, type Place, placeName, readJob } from './job.js';
import { THOUSANDS } from './rules.js';

const MAX_FILE_BYTES = 16 * 2 ** 20;

/** A job starts with an ASCII character, so its first bytes tell UTF-16 even without a byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff || (first !== 0 && second === 0)) return 'utf-16le';
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
}

function readText(path: string): string {
  let bytes: Buffer;
  try {
    if (statSync(path).size > MAX_FILE_BYTES) throw Error('it is over 16M');
    bytes = readFileSync(path);
  } catch (error) {
    const causes = { ENOENT: 'there is no such file', EISDIR: 'it is a folder; "ultrashed run" takes those' };
    const cause = causes[(error as { code: keyof typeof causes }).code] ?? messageOf(error);
    throw new UsageError(`${path}: cannot read the job file: ${cause}`);
  }
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, '\n');
  // Guessing a code page could send results to a folder with another name than was meant.
  const lost = text.search(/[\uFFFD\0]/);
  if (lost < 0) return text;
  const line = text.slice(0, lost).split('\n').length;
  throw new UsageError(`${path}:${line}: this is not UTF-8 or UTF-16 text; save the job file as UTF-8`);
}

/** Where the key of a place starts, or failing that the nearest thing around it. */
function offsetOf(document: Document, place: Place): number {
  if (place.length === 0) return 0;
  const parent = document.getIn(place.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === place.at(-1))?.key
    : document.getIn(place, true);
  return isNode(node) && node.range ? node.range[0] : offsetOf(document, place.slice(0, -1));
}

const SYNTAX_HINTS: Record<string, string> = {
  BAD_ALIAS: 'put a value that starts with * in quotes',
  BAD_DQ_ESCAPE: 'write a Windows path with / or in single quotes',
  MULTIPLE_DOCS: 'a file holds one job',
  TAB_AS_INDENT: 'indent with spaces',
};

/** What pasting leaves in a line. The parser's own words for these do not show the cause. */
const PASTED: [RegExp, string][] = [
  [/\u00a0/, 'this line has a no-break space; type a plain one'],
  [/^\s*```/, 'remove the ``` lines around the job'],
  [/^\s*\/[/*]/, 'a comment starts with #'],
];

/** Reads a job from YAML, or from JSON, which YAML includes. */
export function readJobFile(path: string): Job {
  const lineCounter = new LineCounter();
  const text = readText(path);
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'error' });
  const at = (offset: number): string =>
    `${path}:${lineCounter.linePos(offset).line}:${lineCounter.linePos(offset).col}: `;

  const [fault] = [...document.errors, ...document.warnings];
  if (fault) {
    const line = text.split('\n')[lineCounter.linePos(fault.pos[0]).line - 1] ?? '';
    const hint = PASTED.find(([pattern]) => pattern.test(line))?.[1] ?? SYNTAX_HINTS[fault.code];
    throw new UsageError(`${at(fault.pos[0])}${fault.message}${hint ? `; ${hint}` : ''}`);
  }
  visit(document, {
    Alias(_, alias) {
      if (!alias.resolve(document)) throw new UsageError(at(alias.range?.[0] ?? 0) + SYNTAX_HINTS.BAD_ALIAS);
    },
    Scalar(_, scalar) {
      // As a number, 1.000 could no longer be told from 1.
      if (typeof scalar.value === 'number' && THOUSANDS.test(scalar.source ?? '')) scalar.value = scalar.source;
      if (typeof scalar.value === 'string' && scalar.value.startsWith('~/'))
        scalar.value = homedir() + scalar.value.slice(1);
    },
  });

  let content: unknown;
  try {
    content = document.toJS();
  } catch (error) {
    throw new UsageError(`${path}: ${messageOf(error)}`);
  }
  return readJob(content, {
    base: dirname(resolve(path)),
    name: placeName,
    locate: (place) => at(offsetOf(document, place)),
    typed(place) {
      const node = document.getIn(place, true);
      return isScalar(node) && node.value !== null ? node.source : undefined;
    },
  });
}
