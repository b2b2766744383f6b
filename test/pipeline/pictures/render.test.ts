import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { beforeAll, expect, it } from 'vitest';
import { workspace } from '../cut/results.js';

const { path, attempt, succeed, save } = workspace();

async function rowsOf(line) {
  succeed(`render ${line} --out picture.png`);
  const { data, info } = await sharp(path('picture.png')).extractChannel(0).raw().toBuffer({ resolveWithObject: true });
  return Array.from({ length: info.height }, (_, y) => [...data.subarray(y * info.width, (y + 1) * info.width)]);
}

beforeAll(() => {
  save('square.npy', Uint8Array.of(0, 0, 255, 0, 51, 255), [2, 3]);
  save('row.npy', Uint8Array.of(0, 1, 2, 4, 20), [1, 5]);
  save('stack.npy', Uint8Array.of(...Array(26).fill(0), 9, 9, 9, 9), [2, 1, 3, 1, 5]);
  succeed('run square.npy row.npy stack.npy --out r');
});

it('draws edges between pixels, and the highest of them where they meet', async () => {
  expect(await rowsOf('r/square.npy --scale linear')).toEqual([
    [0, 0, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 255, 0, 0],
    [0, 0, 51, 51, 255, 0, 0],
    [0, 0, 51, 0, 255, 0, 0],
    [0, 0, 0, 0, 0, 0, 0],
  ]);
});

it('has a logarithmic scale', async () => {
  const grey = (level) => Math.round((255 * Math.log(1 + level)) / Math.log(17));
  expect((await rowsOf('r/row.npy --map w1'))[1]).toEqual([0, 0, grey(1), 0, grey(1), 0, grey(2), 0, 255, 0, 0]);
});

it('draws squares and segments on the Khalimsky grid', async () => {
  const rows = await rowsOf('r/square.npy --grid khalimsky');
  expect([rows[0].length, rows.length]).toEqual([3 * 48 + 1, 2 * 48 + 1]);
  expect([24, 48, 96].map((x) => rows[24][x])).toEqual([0, 32, 255]);
});

it('draws the frame and slice asked for', async () => {
  expect((await rowsOf('r/stack.npy --frame 1 --slice 2'))[1]).toEqual(Array(11).fill(0).with(2, 255));
  expect((await rowsOf('r/stack.npy --frame 1'))[1]).toEqual(Array(11).fill(0));
  expect(attempt('render r/stack.npy --frame 2 --out x.png')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/its last is 1/),
  });
});

it('draws the top of the dendrogram', async () => {
  succeed('render r/row.npy --regions 3 --scale linear --out tree.svg');
  const svg = readFileSync(path('tree.svg'), 'utf8');
  expect(svg.match(/\d+ px|level \d+/g).sort()).toEqual(['1 px', '1 px', '3 px', 'level 20', 'level 4']);
  const [low, high] = [...svg.matchAll(/<path d="M150 \S+H([\d.]+)V/g)].map(([, x]) => Number(x) - 150);
  expect(low / high).toBeCloseTo(4 / 20);
  expect((await sharp(path('tree.svg')).metadata()).format).toBe('svg');
});
