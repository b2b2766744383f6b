// Points from a table, as spreadsheets, ImageJ, napari, QuPath, a GIS and Ultrashed itself save one.
import { InputError } from '../../core/errors.js';
import { NAME_KEYS } from './geojson.js';
import type { Point, PointList } from './points.js';

interface Row {
  line: number;
  cells: string[];
}

type Columns = Partial<Record<'z' | 'slice' | 'frame' | 'name', number>> &
  Record<'x' | 'y', number> &
  Omit<PointList, 'points'>;

/** The names of x, y and z, best first, in lower case and with letters and digits only. */
const AXIS_NAMES: [x: string, y: string, z: string, space: PointList['space'], crs?: number][] = [
  ['x', 'y', 'z', 'index or map'],
  ['xcentroid', 'ycentroid', 'zcentroid', 'index'],
  ['xpx', 'ypx', 'zpx', 'index'],
  ['xpixels', 'ypixels', 'zpixels', 'index'],
  // ImageJ's centre of mass, or metres.
  ['xm', 'ym', 'zm', 'index or map'],
  ['xum', 'yum', 'zum', 'micrometres'],
  ['centroidx', 'centroidy', 'centroidz', 'index or map'],
  ['centroidxpx', 'centroidypx', 'centroidzpx', 'index'],
  ['centroidxum', 'centroidyum', 'centroidzum', 'micrometres'],
  ['locationcenterx', 'locationcentery', 'locationcenterz', 'index'],
  ['column', 'row', 'plane', 'index'],
  ['col', 'row', 'plane', 'index'],
  // NumPy's order, from napari and scikit-image.
  ['axis2', 'axis1', 'axis0', 'index'],
  ['axis1', 'axis0', '-', 'index'],
  ['centroid2', 'centroid1', 'centroid0', 'index'],
  ['centroid1', 'centroid0', '-', 'index'],
  ['mapx', 'mapy', 'z', 'map'],
  ['easting', 'northing', 'z', 'map'],
  ['longitude', 'latitude', 'z', 'map', 4326],
  ['lon', 'lat', 'z', 'map', 4326],
  ['long', 'lat', 'z', 'map', 4326],
  ['lng', 'lat', 'z', 'map', 4326],
];

const DELIMITERS = ['\t', ';', ',', '|', ' '];
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** How far down a header is looked for, under a title or comments. */
const PREAMBLE_ROWS = 50;
/** The rows that a spreadsheet, or ImageJ's Summarize, adds under the points. */
const SUMMARY = /^((grand |sub)?total|sum|mean|average|sd|min|max):?$/i;

/** RFC 4180, with any line ends. Empty rows are left out. */
function* rowsOf(text: string, delimiter: string): Generator<Row> {
  const apart = delimiter === ' ' ? ' +' : `[${delimiter}]`;
  const field = new RegExp(` *(?:"([^"]*(?:""[^"]*)*)" *?|([^${delimiter}\\r\\n]*))(${apart}|\\r\\n|\\r|\\n|$)`, 'y');
  let cells: string[] = [];
  for (let line = 1; field.lastIndex < text.length || cells.length > 0; ) {
    const [, quoted, plain, end] = field.exec(text) as RegExpExecArray;
    cells.push((quoted ?? plain).trim());
    if (end[0] === delimiter) continue;
    if (cells.some(Boolean)) yield { line, cells };
    cells = [];
    line++;
  }
}

function columnsOf(cells: string[]): Columns | undefined {
  const names = cells.map((cell) =>
    cell
      .toLowerCase()
      .replace(/[µμ]/g, 'u')
      .replace(/[^a-z0-9]/g, ''),
  );
  const place = (name: string): number | undefined => (names.includes(name) ? names.indexOf(name) : undefined);
  for (const [xName, yName, zName, space, crs] of AXIS_NAMES) {
    const [x, y] = [place(xName), place(yName)];
    if (x === undefined || y === undefined) continue;
    const name = NAME_KEYS.map(place).find((column) => column !== undefined);
    return { x, y, z: place(zName), slice: place('slice'), frame: place('frame'), name, space, crs };
  }
  return undefined;
}

/** Nothing for a cell that is no number. A comma in it is the decimal mark, unless it can only part thousands. */
function numberIn(cell = ''): number | undefined {
  let plain = cell
    .replace(/^'|^="|"$/g, '')
    .replace('−', '-')
    .replace(/(?<=\d)[\s'’](?=\d{3}(\D|$))/g, '');
  if (/^[+-]?\d{1,3}(,\d{3})+\.\d*$|^[+-]?\d{1,3}(,\d{3}){2,}$/.test(plain)) plain = plain.replaceAll(',', '');
  else if (/^[+-]?\d{1,3}(\.\d{3})+,\d*$|^[+-]?\d{1,3}(\.\d{3}){2,}$/.test(plain)) plain = plain.replaceAll('.', '');
  plain = plain.replace(',', '.');
  return NUMBER.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : undefined;
}

/** Finds the delimiter under which some row names the axes, or else under which the rows are `axes` numbers. */
function layoutOf(
  text: string,
  axes: number,
): { rows: Iterable<Row>; columns: Columns; header?: string[] } | undefined {
  for (const delimiter of DELIMITERS) {
    const rows = rowsOf(text, delimiter);
    for (let row = rows.next(); !row.done && row.value.line <= PREAMBLE_ROWS; row = rows.next()) {
      // NumPy writes its header as a comment.
      const cells = row.value.cells.slice(+(delimiter === ' ' && row.value.cells[0] === '#'));
      const columns = columnsOf(cells);
      if (columns) return { rows, columns, header: cells };
    }
  }
  for (const delimiter of DELIMITERS) {
    const rows = [...rowsOf(text, delimiter)].filter(({ cells }) => !cells[0].startsWith('#'));
    const first = rows[0]?.cells.filter(Boolean) ?? [];
    if (first.length === axes && first.every((cell) => numberIn(cell) !== undefined))
      return { rows, columns: { x: 0, y: 1, z: axes > 2 ? 2 : undefined, space: 'index or map' } };
  }
  return undefined;
}

/** `axes` is 2 for a plane and 3 for a volume. */
export function parseCsv(path: string, text: string, axes: number): PointList {
  const layout = layoutOf(text, axes);
  if (!layout)
    throw new InputError(
      `${path}: no columns of coordinates are found; start it with a row that names them, such as ${axes > 2 ? 'x,y,z' : 'x,y'}`,
    );
  const { rows, columns, header } = layout;
  const width = header?.length ?? axes;
  const points: Point[] = [];
  let groupedByComma: string | undefined;
  let groupedByPoint: string | undefined;
  let hasDecimalComma = false;
  for (const { line, cells } of rows) {
    if (cells[0].startsWith('#') || cells.join() === header?.join()) continue;
    if (cells.slice(0, 2).some((cell) => SUMMARY.test(cell))) continue;
    if (cells.slice(width).some(Boolean))
      throw new InputError(
        `${path}: line ${line} has more than ${width} values; where numbers have decimal commas, part them by semicolons`,
      );
    const read = (axis: 'x' | 'y' | 'z' | 'slice' | 'frame'): number | undefined => {
      const column = columns[axis];
      if (column === undefined || (axes < 3 && (axis === 'z' || axis === 'slice'))) return undefined;
      const cell = cells[column] ?? '';
      const value = numberIn(cell);
      if (value === undefined)
        throw new InputError(
          `${path}: line ${line} has "${cell.slice(0, 40)}" for ${axis}; give a number, or delete the line`,
        );
      if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(cell)) groupedByComma ??= `line ${line} has "${cell}"`;
      else if (/,\d*$/.test(cell) && !/,\d{3},/.test(cell)) hasDecimalComma = true;
      if (/^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(cell)) groupedByPoint ??= `line ${line} has "${cell}"`;
      return value;
    };
    const [x, y] = [read('x'), read('y')] as number[];
    // ImageJ counts slices from 1, and its frames too. They come together.
    const first = +(columns.slice !== undefined);
    const z = read('z') ?? (axes > 2 && first ? (read('slice') as number) - 1 : undefined);
    const frame = read('frame');
    const name = columns.name === undefined ? undefined : (numberIn(cells[columns.name]) ?? cells[columns.name]);
    points.push({ x, y, z, frame: frame === undefined ? undefined : frame - first, name });
  }
  const doubtful = hasDecimalComma ? groupedByPoint : groupedByComma;
  if (doubtful)
    throw new InputError(
      `${path}: ${doubtful}, whose mark may part decimals or thousands; save the numbers with a decimal point and no grouping`,
    );
  return { points, space: columns.space, crs: columns.crs };
}
