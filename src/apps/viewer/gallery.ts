// The served gallery: every result under the folder and every reported failure, a page at a time.
import { lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readReports } from '../../batch/report.js';
import { batchPage, card } from '../../batch/sheet/cards.js';
import { type Entry, readEntry } from '../../batch/sheet/entry.js';
import { html, type Markup } from '../../batch/sheet/html.js';
import { WORKSPACES } from '../../batch/workspace.js';
import { formatCount } from '../../core/wording.js';
import { naturalCompare } from '../../io/read/names.js';
import { defineTask } from '../../runtime/task.js';

const PER_PAGE = 120;

const ORDERS = new Map<string, [label: string, key: (entry: Entry) => number]>([
  ['name', ['By name', () => 0]],
  ['largest', ['Largest first', ({ pixels = 0 }) => -pixels]],
  ['most', ['Most regions first', ({ regions = 0 }) => -regions]],
  ['fewest', ['Fewest regions first', ({ regions = Number.MAX_SAFE_INTEGER }) => regions]],
  ['slowest', ['Slowest first', ({ seconds = 0 }) => -seconds]],
]);
const STATUSES = new Map<string, [label: string, keeps: (entry: Entry) => boolean]>([
  ['all', ['All images', () => true]],
  ['done', ['Results', ({ error }) => error === undefined]],
  ['failed', ['Failures', ({ error }) => error !== undefined]],
]);

/** Follows no link, and does not look into a run's unfinished folders or inside a result. */
export function* resultsBelow(root: string, name: string): Generator<Entry> {
  const folder = join(root, name);
  try {
    const entry = lstatSync(join(folder, 'meta.json'), { throwIfNoEntry: false })?.isFile() && readEntry(root, name);
    if (entry) yield entry;
    else
      for (const child of readdirSync(folder, { withFileTypes: true }))
        if (child.isDirectory() && child.name !== WORKSPACES && !child.name.endsWith('.zarr'))
          yield* resultsBelow(root, name ? `${name}/${child.name}` : child.name);
  } catch {
    // A folder that may not be read, or that a run has just replaced, must not hide the others.
  }
}

/** In natural order, failures first. It goes by the folders, since a run that is under way has no report yet. */
export const listEntries = defineTask(import.meta.url, 'listEntries', async (root: string): Promise<Entry[]> => {
  const failures = ((await readReports(root))?.images ?? [])
    .filter(({ status }) => status === 'failed')
    .map(({ result, error = '' }) => ({ name: result, error }));
  return [failures, [...resultsBelow(root, '')]].flatMap((entries) =>
    entries.sort((a, b) => naturalCompare(a.name, b.name)),
  );
});

function select(name: string, label: string, options: Map<string, [string, unknown]>, chosen: string | null): Markup {
  const items = [...options].map(
    ([value, [text]]) => html`<option value="${value}"${value === chosen && ' selected'}>${text}</option>`,
  );
  return html`<select name="${name}" aria-label="${label}">${items}</select>`;
}

export function galleryPage(title: string, entries: Entry[], query: URLSearchParams): string {
  const sought = query.get('find') ?? '';
  const fold = (text: string): string => text.normalize().toLowerCase();
  const keeps = STATUSES.get(query.get('status') ?? '')?.[1];
  const key = ORDERS.get(query.get('order') ?? '')?.[1];
  const found = entries.filter((entry) => (keeps?.(entry) ?? true) && fold(entry.name).includes(fold(sought)));
  if (key) found.sort((a, b) => key(a) - key(b));

  const pages = Math.max(1, Math.ceil(found.length / PER_PAGE));
  const page = Math.min(pages, Math.max(1, Math.floor(Number(query.get('page'))) || 1));
  const link = (to: number, text: string): Markup | false =>
    to >= 1 &&
    to <= pages &&
    to !== page &&
    html`<a href="?${String(new URLSearchParams({ ...Object.fromEntries(query), page: String(to) }))}">${text}</a>`;
  const cards = found.slice((page - 1) * PER_PAGE, page * PER_PAGE).map((entry) => {
    const result = new URLSearchParams({ result: entry.name });
    // The server can draw the contours of a cut that was written with none.
    const hasPicture = entry.picture !== undefined || entry.regions !== undefined;
    return card(entry, { page: `/image?${result}`, picture: hasPicture ? `/api/preview?${result}&small` : undefined });
  });
  const body = html`<form role="search">
<input type="search" name="find" value="${sought}" placeholder="Find by name" aria-label="Find by name">
${select('status', 'Which images', STATUSES, query.get('status'))}${select('order', 'Order', ORDERS, query.get('order'))}
<button>Show</button>
</form>
${found.length === 0 && html`<p class="hint">${entries.length > 0 ? 'No image matches.' : 'There are no results here yet.'}</p>`}
<ul class="cards">${cards}</ul>
${pages > 1 && html`<nav aria-label="Pages">${link(1, 'First')}${link(page - 1, 'Previous')}<span>Page ${page} of ${formatCount(pages)}</span>${link(page + 1, 'Next')}${link(pages, 'Last')}</nav>`}`;
  return batchPage(title, entries, body);
}
