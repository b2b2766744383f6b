// The package inside other people's bundles.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import * as graph from '../../src/api/graph.js';
import * as library from '../../src/api/index.js';
import { CHROMIUM, launchBrowser } from '../support/browser.js';
import { ROOT, temporaryFolder } from '../support/cli.js';
import { describeNeeding } from '../support/needs.js';

const bundle = (contents, options) =>
  build({ stdin: { contents, resolveDir: ROOT }, bundle: true, logLevel: 'silent', ...options });

/** Runs as it stands in the page and in Node. */
async function segmentations({ library, graph }, pixels) {
  const { constrainedConnectivity, cut, hierarchy, measure, read } = library;
  // The last digit of an arctangent differs between versions of V8.
  const rounded = (_, value) => (typeof value === 'number' ? Math.fround(value) : value);
  const found = {};
  for (const [how, where] of [
    [{}, { regions: 12, minArea: 10 }],
    [
      {},
      {
        markers: [
          { x: 10, y: 10 },
          { x: 200, y: 200 },
        ],
      },
    ],
    [{ find: 'objects' }, {}],
    [
      { map: 'volume', smooth: 1 },
      { regions: 12, minArea: 10 },
    ],
    [{ map: 'w2' }, { omega: 60, minArea: 5 }],
  ]) {
    const regions = await cut(await hierarchy(pixels, how), where);
    found[JSON.stringify([how, where])] = {
      labels: (await read(regions)).data.join(),
      rows: JSON.stringify(await measure(regions), rounded),
    };
  }
  const { w2 } = await constrainedConnectivity(pixels);
  const grid = { width: w2.width, height: w2.height, connectivity: 4 };
  return { ...found, w2: w2.data.join(), area: graph.watershedHierarchy(grid, w2.data, 'area').join() };
}

describeNeeding('Chromium', CHROMIUM, 'in a page with no special headers', () => {
  it("cuts a canvas's pixels into the same regions as in Node, and says that files need Node", async () => {
    const program = `import * as library from 'ultrashed'; import * as graph from 'ultrashed/graph'; globalThis.modules = { library, graph };`;
    const { outputFiles, warnings } = await bundle(program, { platform: 'browser', minify: true, write: false });
    expect(warnings).toEqual([]);
    const browser = await launchBrowser();
    try {
      const page = await browser.newPage();
      page.on('pageerror', (error) => expect.unreachable(error.stack));
      await page.addScriptTag({ content: outputFiles[0].text });
      const { bytes, found, shared, refusal } = await page.evaluate(`(async () => {
        const pen = new OffscreenCanvas(600, 530).getContext('2d');
        pen.fillRect(0, 0, 600, 520);
        for (let i = 0; i < 30; i++) {
          pen.fillStyle = 'hsl(' + 47 * i + ' 70% ' + (45 + i) + '%)';
          pen.beginPath();
          pen.arc((i * 137) % 600, (i * 89) % 500, 12 + i, 0, 7);
          pen.fill();
        }
        const pixels = pen.getImageData(0, 0, 600, 530);
        return {
          bytes: pixels.data.join(),
          found: await (${segmentations})(modules, pixels),
          shared: typeof SharedArrayBuffer,
          refusal: await modules.library.open('a.tif').catch((error) => error instanceof modules.library.UsageError && error.message),
        };
      })()`);
      expect([shared, refusal]).toEqual(['undefined', expect.stringContaining('files need Node')]);
      const pixels = { data: Uint8ClampedArray.from(bytes.split(',')), width: 600, height: 530 };
      const expected = await segmentations({ library, graph }, pixels);
      expect(
        Object.keys(expected).filter((name) => JSON.stringify(found[name]) !== JSON.stringify(expected[name])),
      ).toEqual([]);
      expect(new Set(Object.values(found)[0].labels.split(',')).size).toBe(13);
    } finally {
      await browser.close();
    }
  });
});

it.each(['cjs', 'esm'])('a Node program that is bundled as %s is told what to mark as external', async (format) => {
  const outfile = join(temporaryFolder(), format === 'cjs' ? 'program.cjs' : 'program.mjs');
  const program = `import { constrainedConnectivity, hierarchy, open } from 'ultrashed';
    const row = { data: Uint8Array.of(0, 1), width: 2, height: 1 };
    for (const call of [hierarchy(row), constrainedConnectivity(row), open('a.png')]) call.catch(({ message }) => console.log(message));`;
  await bundle(program, { platform: 'node', format, outfile });
  const { stdout, stderr } = spawnSync(process.execPath, [outfile], { encoding: 'utf8' });
  expect(stdout.match(/mark "ultrashed" as external/g), stderr).toHaveLength(3);
});
