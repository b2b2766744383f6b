import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { galleryPage } from '../../../src/apps/viewer/gallery.js';
import { writeContactSheet } from '../../../src/batch/sheet/contact-sheet.js';
import { temporaryFolder, ultrashed } from '../../support/cli.js';
import { FILE_LINKS } from '../../support/system.js';
import { run, writeImage } from './fixtures.js';

const namesIn = (page) => [...page.matchAll(/<bdi>(.*?)<\/bdi>/g)].map(([, name]) => name);

describe('the contact sheet', () => {
  const images = [
    { result: 'a/b c.npy', status: 'done', seconds: 1.5, pixels: 2e6 },
    { result: 'bad.tif', status: 'failed', error: 'it is <empty>' },
  ];

  it('lists failures first, keeps earlier results, and replaces its own last version', async () => {
    const [dir, input] = [temporaryFolder(), temporaryFolder()];
    writeImage(join(input, 'a/b c.npy'), { width: 20, height: 10 });
    run(input, '--out', dir, '--smooth', 1);
    await writeContactSheet(dir, { images: [{ result: 'gone.png', status: 'done' }] });
    await writeContactSheet(dir, { images, earlier: [{ result: 'old.png', status: 'skipped' }] });
    const page = readFileSync(join(dir, 'index.html'), 'utf8');
    expect(namesIn(page)).toEqual(['bad.tif', 'a/b c.npy', 'old.png']);
    for (const part of [
      'src="./a/b%20c.npy/preview.png"',
      '20 × 10 · u8',
      '2 Mpx',
      '1.5 s',
      'it is &#60;empty&#62;',
      'No picture',
    ])
      expect(page).toContain(part);
    expect(readdirSync(dir).sort()).toEqual(['a', 'index.html', 'report.json']);
  });

  it('shows a large image by a thumbnail of its contours, and follows a later cut', async () => {
    const [dir, input] = [temporaryFolder(), temporaryFolder()];
    // Dark on the left of x = 600 and bright from there on.
    writeImage(join(input, 'wide.npy'), { width: 1200, height: 60, type: 'u16' }, (data) => {
      for (let at = 0; at < data.length; at++) data[at] = at % 1200 < 600 ? 100 : 900;
    });
    const shown = async () => {
      const thumbnail = sharp(readFileSync(join(dir, 'wide.npy/contours.thumbnail.jpg')));
      const { data, info } = await thumbnail.raw().toBuffer({ resolveWithObject: true });
      const yellow = [...Array(info.width).keys()].filter((x) => data[3 * x] - data[3 * x + 2] > 128);
      const page = readFileSync(join(dir, 'index.html'), 'utf8');
      expect(page).toContain('src="./wide.npy/contours.thumbnail.jpg"');
      return { width: info.width, ends: [data[0], data.at(-1)], yellow, count: /class="count">(.*?)</.exec(page)[1] };
    };
    expect(ultrashed(['segment', input, '--out', dir, '--regions', 2]).status).toBe(0);
    expect(await shown()).toEqual({ width: 400, ends: [0, 255], yellow: [199], count: '2 regions' });
    expect(ultrashed(['cut', dir, '--regions', 1]).status).toBe(0);
    expect(await shown()).toMatchObject({ yellow: [], count: '1 region' });
    expect(ultrashed(['verify', join(dir, 'wide.npy')]).status).toBe(0);
  });

  it("leaves someone else's index.html alone, be it a file or a link", async () => {
    const [dir, linking] = [temporaryFolder(), temporaryFolder()];
    writeFileSync(join(dir, 'index.html'), '<!doctype html>\nMine');
    if (FILE_LINKS) symlinkSync(join(dir, 'index.html'), join(linking, 'index.html'));
    for (const folder of FILE_LINKS ? [dir, linking] : [dir]) {
      await writeContactSheet(folder, { images });
      expect(readFileSync(join(folder, 'index.html'), 'utf8')).toBe('<!doctype html>\nMine');
    }
  });
});

describe('the gallery of 10,000 images', () => {
  const entries = Array.from({ length: 10_000 }, (_, at) =>
    at % 1000 ? { name: `image ${at}`, pixels: at, seconds: at % 5000 } : { name: `image ${at}`, error: 'bad' },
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
