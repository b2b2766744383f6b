import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { galleryPage } from '../../../src/apps/viewer/gallery.js';
import { writeContactSheet } from '../../../src/batch/sheet/contact-sheet.js';
import { temporaryFolder } from '../../support/cli.js';

const namesIn = (page) => [...page.matchAll(/<bdi>(.*?)<\/bdi>/g)].map(([, name]) => name);

describe('the contact sheet', () => {
  const images = [
    { result: 'a/b c.png', status: 'done', seconds: 1.5, pixels: 2e6 },
    { result: 'bad.tif', status: 'failed', error: 'it is <empty>' },
  ];

  it('lists failures first, keeps earlier results, and replaces its own last version', async () => {
    const dir = temporaryFolder();
    mkdirSync(join(dir, 'a/b c.png'), { recursive: true });
    writeFileSync(join(dir, 'a/b c.png/preview.png'), '');
    await writeContactSheet(dir, { images: [{ result: 'gone.png', status: 'done' }] });
    await writeContactSheet(dir, { images, earlier: [{ result: 'old.png', status: 'skipped' }] });
    const page = readFileSync(join(dir, 'index.html'), 'utf8');
    expect(namesIn(page)).toEqual(['bad.tif', 'a/b c.png', 'old.png']);
    for (const part of ['src="./a/b%20c.png/preview.png"', '2 Mpx', '1.5 s', 'it is &#60;empty&#62;', 'No preview'])
      expect(page).toContain(part);
    expect(readdirSync(dir).sort()).toEqual(['a', 'index.html']);
  });

  it("leaves someone else's index.html alone, be it a file or a link", async () => {
    const [dir, linking] = [temporaryFolder(), temporaryFolder()];
    writeFileSync(join(dir, 'index.html'), '<!doctype html>\nMine');
    symlinkSync(join(dir, 'index.html'), join(linking, 'index.html'));
    for (const folder of [dir, linking]) {
      await writeContactSheet(folder, { images });
      expect(readFileSync(join(folder, 'index.html'), 'utf8')).toBe('<!doctype html>\nMine');
    }
  });
});

describe('the gallery of 10,000 images', () => {
  const entries = Array.from({ length: 10_000 }, (_, at) =>
    at % 1000
      ? { name: `image ${at}`, pixels: at, seconds: at % 5000, preview: true }
      : { name: `image ${at}`, error: 'bad' },
  );
  const names = (query) => namesIn(galleryPage('out', entries, new URLSearchParams(query)));

  it('has every image on exactly one short page', () => {
    const pages = Array.from({ length: 84 }, (_, page) => names({ page: page + 1 }));
    expect(Math.max(...pages.map(({ length }) => length))).toBe(120);
    expect(pages.flat()).toEqual(entries.map(({ name }) => name));
    expect(names({ page: 999 })).toEqual(pages.at(-1));
    expect(names({ page: 'x' })).toEqual(pages[0]);
  });

  it('finds, filters and orders', () => {
    expect(names({ find: 'GE 9999' })).toEqual(['image 9999']);
    expect(names({ status: 'failed' }).length).toBe(10);
    expect(names({ order: 'largest' })[0]).toBe('image 9999');
    expect(names({ order: 'slowest' }).slice(0, 2)).toEqual(['image 4999', 'image 9999']);
  });

  it('writes the query back as text', () => {
    const page = galleryPage('out', entries, new URLSearchParams({ find: '"><script>', '"><script>': '' }));
    expect(page).not.toContain('<script>');
    expect(page).toContain('No image matches');
  });
});
