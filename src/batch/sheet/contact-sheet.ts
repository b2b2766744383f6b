import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { lstat, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import type { Report } from '../report.js';
import { batchPage, card, PAGE_START } from './cards.js';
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
    .map(({ result: name, status, seconds, pixels, error = '' }) =>
      status === 'failed'
        ? { name, error }
        : { name, seconds, pixels, preview: existsSync(join(dir, name, 'preview.png')) },
    )
    .sort((a, b) => Number('error' in b) - Number('error' in a));
  const cards = entries.map((entry) => {
    const folder = `./${entry.name.toWellFormed().split('/').map(encodeURIComponent).join('/')}/`;
    const picture = `${folder}preview.png`;
    return card(entry, { page: entry.preview ? picture : folder, picture });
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
