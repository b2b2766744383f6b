import { randomUUID } from 'node:crypto';
import { lstat, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { type Report, readReports } from '../report.js';
import { batchPage, card, PAGE_START } from './cards.js';
import { type Entry, readEntry } from './entry.js';
import { html } from './html.js';

async function mayReplace(path: string): Promise<boolean> {
  const found = await lstat(path).catch(() => undefined);
  return !found || (found.isFile() && (await readFile(path, 'utf8')).startsWith(PAGE_START));
}

/** Writes DIR/index.html, which opens with no server, unless someone else's is there. Failures come first. */
export async function writeContactSheet(dir: string, { images, earlier = [] }: Report, drafts = dir): Promise<void> {
  const path = join(dir, 'index.html');
  if (!(await mayReplace(path))) return;
  const entries = [...images, ...earlier]
    .map(
      ({ result: name, status, seconds, pixels, error = '' }): Entry =>
        status === 'failed' ? { name, error } : { name, ...readEntry(dir, name), seconds, pixels },
    )
    .sort((a, b) => Number('error' in b) - Number('error' in a));
  const cards = entries.map((entry) => {
    const folder = `./${entry.name.toWellFormed().split('/').map(encodeURIComponent).join('/')}/`;
    const [picture, enlarged] = [entry.picture, entry.enlarged].map(
      (file) => file && folder + encodeURIComponent(file),
    );
    return card(entry, { page: enlarged ?? folder, picture });
  });
  const body = html`<p class="hint">To zoom in and choose a cut, run <code>ultrashed view .</code> in this folder.</p>
<ul class="cards">${cards}</ul>`;
  // Shards may end at the same moment, so each writes a file of its own and moves it into place.
  const draft = join(drafts, `.index-${randomUUID()}.html`);
  try {
    await writeFile(draft, batchPage(basename(resolve(dir)), entries, body));
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

/** After a cut in place, which changes counts and pictures. The cut stands even if the sheet cannot be written. */
export async function refreshContactSheet(dir: string): Promise<void> {
  const report = await readReports(dir).catch(() => undefined);
  if (report) await writeContactSheet(dir, report).catch(() => {});
}
