// One table of all the regions of a batch, with a first column for the image.

import { createReadStream, existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../core/errors.js';
import { csvText } from '../core/regions/csv.js';
import { naturalCompare } from '../io/read/names.js';
import { createDraft } from '../io/write/file.js';

interface ImageTable {
  /** What the `image` column calls it. */
  image: string;
  /** The table in its result folder. */
  path: string;
}

/** Text in quotes, or else all up to the next comma; and then what ends the cell. */
const CELL = /((?:"[^"]*")+|[^",\r\n]*)(,|\r?\n)/y;
const NOT_TEXT = /^(|[-+]?(\d+\.?\d*(e[-+]?\d+)?|Infinity)|NaN)$/;
/** No row of ours is near this long, so the file is something else. */
const LONGEST_ROW = 2 ** 24;

function damaged(path: string, cause: string): InputError {
  return new InputError(`cannot gather ${path}: ${cause}; make that result again with ‘force’`);
}

/** The rows of a table, some at a time, with their cells as they are written. */
async function* readRows(path: string): AsyncGenerator<string[][]> {
  let text = '';
  try {
    for await (const chunk of createReadStream(path, 'utf8')) {
      text += chunk;
      const rows: string[][] = [];
      let [cells, taken]: [string[], number] = [[], 0];
      CELL.lastIndex = 0;
      for (let match = CELL.exec(text); match; match = CELL.exec(text)) {
        cells.push(match[1]);
        if (match[2] === ',') continue;
        rows.push(cells);
        [cells, taken] = [[], CELL.lastIndex];
      }
      text = text.slice(taken);
      if (text.length > LONGEST_ROW) break;
      if (rows.length > 0) yield rows;
    }
  } catch (error) {
    throw damaged(path, messageOf(error));
  }
  if (text) throw damaged(path, 'a row is cut short');
}

async function readHeader(path: string): Promise<string[]> {
  for await (const [header] of readRows(path))
    if (header.every((name) => /^\w+$/.test(name))) return header;
    else break;
  throw damaged(path, 'it does not start with the names of its columns');
}

/** Adds the columns that are new, each after the one that it follows in its own table. */
function addColumns(columns: string[], header: string[]): void {
  const known = new Set(columns);
  for (const [index, name] of header.entries())
    if (!known.has(name)) columns.splice(columns.indexOf(header[index - 1]) + 1, 0, name);
}

/** Older tables quote less, and guard text against fewer spreadsheets. */
function safeCell(cell: string): string {
  if (cell[0] === '"') return csvText(cell.slice(1, -1).replaceAll('""', '"'));
  return NOT_TEXT.test(cell) ? cell : csvText(cell);
}

/**
 * Writes the rows of the tables, in the order given, under all the columns that any of them has. A cell is empty where
 * its table lacks the column. The file appears only once it is whole. Gives the number of rows.
 */
export async function gatherTables(tables: ImageTable[], out: string, signal?: AbortSignal): Promise<number> {
  const columns: string[] = [];
  for (const { path } of tables) {
    signal?.throwIfAborted();
    addColumns(columns, await readHeader(path));
  }
  const draft = createDraft(out);
  let count = 0;
  try {
    draft.append(Buffer.from(`${['image', ...columns].join(',')}\n`));
    for (const { image, path } of tables) {
      const name = csvText(image);
      let [header, places]: [string[] | undefined, (number | undefined)[]] = [undefined, []];
      for await (const rows of readRows(path)) {
        signal?.throwIfAborted();
        if (!header) {
          header = rows.shift() as string[];
          const placeOf = new Map(header.map((column, place) => [column, place]));
          places = columns.map((column) => placeOf.get(column));
        }
        let text = '';
        for (const cells of rows) {
          if (cells.length !== header.length)
            throw damaged(path, `a row has ${cells.length} cells, not ${header.length}`);
          text += `${name},${places.map((place) => (place === undefined ? '' : safeCell(cells[place]))).join(',')}\n`;
        }
        draft.append(Buffer.from(text));
        count += rows.length;
      }
    }
    draft.commit();
  } finally {
    draft.discard();
  }
  return count;
}

const fileOf = (cut?: string): string => (cut ? `${cut}.regions.csv` : 'regions.csv');

/** The path of the table that was gathered for a cut in this output folder, if there is one. */
export async function gatheredTable(output: string, cut?: string): Promise<string | undefined> {
  const path = join(output, fileOf(cut));
  return (await readHeader(path).catch(() => []))[0] === 'image' ? path : undefined;
}

/** Gathers the tables that these results have of one cut into the output folder, under the name that they have. */
export async function gatherResults(output: string, results: string[], cut?: string): Promise<void> {
  const path = join(output, fileOf(cut));
  if (existsSync(path) && !(await gatheredTable(output, cut)))
    throw new InputError(`${path} is not a gathered table, and would be overwritten; move it, and run again`);
  const tables = results.toSorted(naturalCompare).map((image) => ({ image, path: join(output, image, fileOf(cut)) }));
  await gatherTables(
    tables.filter(({ path }) => existsSync(path)),
    path,
  );
}
