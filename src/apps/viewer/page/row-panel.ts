// The pixel that is pointed at: where it lies on the map, and its region's row of the table.

import { isGeographic } from '../../../core/geo/geokeys.js';
import { groundOf } from '../../../core/geo/ground.js';
import { formatCount, formatLevel } from '../../../core/wording.js';
import { apiUrl, ask } from './api.js';
import { byId, element } from './dom.js';
import type { Description, Point, Row } from './protocol.js';

/** `region` tells regions apart, where the page can. `cut` is the server's name for the cut, once it has one. */
type RowPanel = (pointed: { pixel?: Point; frame: number; region?: number; cut?: string }) => void;

const STATISTICS = ['min', 'max', 'mean', 'std'];
/** These columns show as a small table, with a row for each band. */
const OF_BAND = /^(band\d+(?:_scaled)?)_(min|max|mean|std)$/;

/** The centre of the pixel, as the table's map_x and map_y take it. */
function placeOf({ x, y, z }: Point, { georeference, spacing, image }: Description): string {
  const pixel = `x ${x}, y ${y}${image.depth > 1 ? `, z ${z}` : ''}`;
  const ground = groundOf(georeference);
  const digits = ground && isGeographic(ground.keys) ? 6 : 1;
  if (ground)
    return `${pixel} · map ${ground
      .place(x + 0.5, y + 0.5)
      .map((value) => value.toFixed(digits))
      .join(', ')}`;
  if (!spacing) return pixel;
  return `${pixel} · ${formatLevel((x + 0.5) * spacing.x)}, ${formatLevel((y + 0.5) * spacing.y)} ${spacing.unit}`;
}

function shortened(value: NonNullable<Row>[string]): string {
  if (typeof value !== 'number') return String(value ?? '–');
  const size = Math.abs(value);
  if (size >= 1e15 || (size < 100 && !Number.isInteger(value))) return formatLevel(value);
  return formatCount(Number(value.toFixed(size < 1000 ? 2 : 1)));
}

/** The full value shows on pointing at it. */
function cell(tag: 'dd' | 'td', row: NonNullable<Row>, column: string): HTMLElement {
  // The file has 1 and 0 for true and false.
  const value = typeof row[column] === 'boolean' ? Number(row[column]) : row[column];
  const made = element(tag, { title: String(value ?? '') }, shortened(value));
  made.dataset.column = column;
  return made;
}

function contentOf(row: NonNullable<Row>): HTMLElement[] {
  const columns = Object.keys(row);
  const bands = new Set(columns.flatMap((column) => OF_BAND.exec(column)?.[1] ?? []));
  const pairs = columns
    .filter((column) => column !== 'label' && !OF_BAND.test(column))
    .map((column) => element('div', {}, element('dt', { title: column }, column), cell('dd', row, column)));
  const heads = ['', ...STATISTICS].map((name) => element('th', { scope: 'col' }, name));
  const rows = [...bands].map((band) =>
    element(
      'tr',
      {},
      element('th', { scope: 'row' }, band),
      ...STATISTICS.map((name) => cell('td', row, `${band}_${name}`)),
    ),
  );
  return [
    element('dl', {}, ...pairs),
    ...(bands.size > 0 ? [element('table', {}, element('tr', {}, ...heads), ...rows)] : []),
  ];
}

export function createRowPanel(about: Description): RowPanel {
  const [title, place, content] = ['region-title', 'place', 'row'].map((id) => byId(id));
  let asking: AbortController | undefined;

  async function show(url: string, signal: AbortSignal): Promise<void> {
    const reply: Row | Error = await ask(url, { signal })
      .then((response) => response.json())
      .catch((error) => error);
    if (signal.aborted) return;
    content.ariaBusy = 'false';
    const row = reply instanceof Error ? undefined : reply;
    title.textContent = row ? `Region ${formatCount(row.label as number)}` : 'No region';
    if (reply instanceof Error) content.replaceChildren(element('p', { className: 'problem' }, reply.message));
    else content.replaceChildren(...(row ? contentOf(row) : []));
  }

  let [subject, asked] = ['', ''];
  return ({ pixel, frame, region, cut }) => {
    if (pixel) place.textContent = placeOf(pixel, about);
    const next = JSON.stringify([cut, frame, region ?? pixel]);
    const url = pixel && cut ? apiUrl('row', { cut, frame, ...pixel, version: about.version }) : '';
    if (next === subject || url === asked) return;
    [subject, asked] = [next, url];
    // The last row stays, dimmed, so that the panels below it do not jump.
    content.ariaBusy = 'true';
    // A large region takes seconds to measure, which must not hold up the next.
    asking?.abort();
    asking = new AbortController();
    if (url) show(url, asking.signal);
  };
}
