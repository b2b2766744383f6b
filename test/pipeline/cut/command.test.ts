import { copyFileSync, existsSync, readdirSync, readFileSync, renameSync, utimesSync } from 'node:fs';
import sharp from 'sharp';
import { beforeAll, describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { areaOf, countOf, downTo, edgesOf, merged, pixelsOf, withoutSmall } from './definitions.js';
import { checkerboard, workspace } from './results.js';

const { path, attempt, succeed, save, load, table } = workspace();
const refusal = (line) => {
  const { status, stderr } = attempt(line);
  return `${status} ${stderr}`;
};

describe('a checkerboard', () => {
  beforeAll(() => {
    save('board.npy', checkerboard(300), [300, 300]);
    succeed('run board.npy --out r');
  });

  it('gives exactly 7 regions, also with a least area', () => {
    expect(succeed('cut r/board.npy --regions 7 --out seven.npy').stdout).toBe('7 regions: seven.npy\n');
    expect(load('seven.npy').slice(0, 2)).toEqual([1, 1]);
    expect(countOf(load('seven.npy'))).toBe(7);
    succeed('cut r/board.npy --regions 7 --min-area 100 --out large.npy');
    const labels = load('large.npy');
    expect(countOf(labels)).toBe(7);
    for (let label = 1; label <= 7; label++) expect(areaOf(labels, label)).toBeGreaterThanOrEqual(100);
  });

  it('gives 90,000 labels at α = 0, and as many rows', () => {
    const { stdout } = succeed('cut r/board.npy --alpha 0 --out all.npy --table all.csv --json');
    expect(JSON.parse(stdout)).toEqual({
      regions: [90_000],
      files: { labels: 'all.npy', table: 'all.csv' },
      warnings: [],
    });
    const pixels = checkerboard(300);
    expect(load('all.npy').findIndex((label, at) => label !== at + 1)).toBe(-1);
    const rows = table('all.csv');
    expect(rows).toHaveLength(90_000);
    expect(
      rows.find((row, at) => row.label !== at + 1 || row.x_min !== at % 300 || row.band1_mean !== pixels[at]),
    ).toBeUndefined();
  });

  it.each(['--alpha 0', '--regions 70000', '--alpha 0 --table narrow.csv'])('does not fit a PNG with %s', (flags) => {
    expect(refusal(`cut r/board.npy ${flags} --out narrow.png`)).toMatch(/^1 .*narrow.png.*65535.*\.tif/);
    expect(readdirSync(path('.')).filter((name) => /^narrow|^\./.test(name))).toEqual([]);
  });

  it('is refused by verify under a small --memory, with a figure that is enough', () => {
    save('wide.npy', checkerboard(1000), [1000, 1000]);
    succeed('run wide.npy --out r');
    const [, needed] = /^1 .*needs --memory (\w+) .*but has 195M/.exec(refusal('verify r/wide.npy --memory 195M'));
    succeed(`verify r/wide.npy --memory ${needed}`);
  });

  it('warns when there cannot be that many regions', () => {
    const { stdout } = succeed('cut r/board.npy --regions 7 --min-area 50000 --out one.npy --json');
    expect(JSON.parse(stdout)).toMatchObject({ regions: [1], warnings: [expect.stringMatching(/^1 region, not 7/)] });
  });

  it.each([
    ['--out x.tif', /^2 .*where to cut/],
    ['--regions 3', /^2 .*what to write/],
    ['--regions 2.5 --out x.tif', /^2 .*whole number/],
    ['--regions 3 --alpha 1 --out x.tif', /^2 .*exclude each other/],
    ['--regions 3 --table x.xlsx', /^2 .*\.csv/],
    ['--regions 3 --out board.npy', /^2 .*is an input/],
    ['--regions 3 --out r/board.npy/w1.tif', /^2 .*part of the result/],
    ['--regions 3 --out r/board.npy', /^2 .*is a folder/],
    ['--regions 3 --out board.npy/a/x.tif', /^2 .*board.npy is a file, not a folder/],
    ['--regions 3 --out x.png --mean ./x.png', /^2 .*two outputs/],
    ['--regions 3 --map area --out x.tif', /^1 .*no edge map "area", only w1, w2/],
  ])('refuses %s', (flags, message) => expect(refusal(`cut r/board.npy ${flags}`)).toMatch(message));
});

describe.each([
  { name: 'plane', depth: 1, frames: 1, connectivity: 8 },
  { name: 'stack', depth: 3, frames: 2, connectivity: 6 },
])('a masked $name of two bands', ({ name, depth, frames, connectivity }) => {
  const shape = { width: 9, height: 7, depth };
  const count = 63 * depth;
  const random = seededRandom(6);
  const samples = Float32Array.from({ length: frames * 2 * count }, () =>
    random() < 0.05 ? Number.NaN : Math.floor(random() * 12),
  );
  const slice = (values, frame, length) => values.slice(frame * length, (frame + 1) * length);
  const result = `r/${name}.npy`;
  /** Applies a definition to each frame, with the edges of w2 in the order of a cut. */
  const truth = (define) =>
    Array.from({ length: frames }, (_, frame) => {
      const [w1, w2, gradient] = ['w1', 'w2', 'gradient'].map((map) =>
        slice(load(`all/${name}.npy/${map}.npy`, 'f32'), frame, count * (connectivity / 2)),
      );
      const mask = slice(load(`all/${name}.npy/mask.npy`, 'u8'), frame, count);
      const map = { shape, connectivity, mask, data: w2 };
      return define({
        start: pixelsOf(map),
        edges: edgesOf(map, gradient),
        plain: edgesOf(map),
        w1: edgesOf({ ...map, data: w1 }),
      });
    }).flat();

  beforeAll(() => {
    save(`${name}.npy`, samples, [frames, 2, depth, 7, 9]);
    const flags = `${name}.npy --connectivity ${connectivity} --format npy`;
    succeed(`run ${flags} --out r`);
    succeed(
      `run ${flags} --out all --emit w1,w2,gradient --regions 4 --min-area 3 --outputs labels,table,mean,linkage`,
    );
  });

  it('is cut to a number of regions, in `run` and in `cut` alike', () => {
    succeed(`cut ${result} --regions 9 --out labels.npy`);
    expect(load('labels.npy')).toEqual(truth(({ start, plain }) => downTo(start, plain, 9)));
    succeed(`cut ${result} --regions 4 --min-area 3 --out labels.npy --table table.csv`);
    expect(Math.max(...load('labels.npy'))).toBe(4);
    expect(load(`all/${name}.npy/labels.npy`)).toEqual(load('labels.npy'));
    expect(table(`all/${name}.npy/regions.csv`)).toEqual(table('table.csv'));
  });

  it('is cut by thresholds with a least area, and measured', () => {
    succeed(`cut ${result} --alpha 2 --omega 5 --min-area 3 --out labels.npy --table table.csv`);
    const labels = truth(({ start, edges, w1 }) => {
      const alpha = merged(start, w1, ({ level }) => level <= 2);
      return withoutSmall(
        merged(start, edges, ({ a, b, level }) => level <= 5 && alpha[a] === alpha[b]),
        edges,
        3,
      );
    });
    expect(load('labels.npy')).toEqual(labels);

    const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
    const rows = Array.from({ length: frames }, (_, frame) => slice(labels, frame, count)).flatMap((own, frame) =>
      Array.from({ length: countOf(own) }, (_, index) => {
        const members = [...own.keys()].filter((at) => own[at] === index + 1);
        const row = { ...(frames > 1 && { frame }), label: index + 1, pixels: members.length };
        const describe = (key, values, middle) =>
          Object.assign(row, {
            [`${key}_min`]: Math.min(...values),
            [`${key}_max`]: Math.max(...values),
            [`${key}_${middle}`]: expect.closeTo(mean(values), 9),
          });
        describe(
          'x',
          members.map((at) => at % 9),
          'centroid',
        );
        describe(
          'y',
          members.map((at) => Math.floor(at / 9) % 7),
          'centroid',
        );
        if (depth > 1)
          describe(
            'z',
            members.map((at) => Math.floor(at / 63)),
            'centroid',
          );
        for (const band of [1, 2]) {
          const values = members.map((at) => samples[(frame * 2 + band - 1) * count + at]);
          describe(`band${band}`, values, 'mean');
          row[`band${band}_std`] = expect.closeTo(
            Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2))),
            9,
          );
        }
        return row;
      }),
    );
    expect(table('table.csv')).toMatchObject(rows);
  });

  it('is flooded from markers', () => {
    const markers = new Uint16Array(count);
    markers
      .fill(700, 0, 3)
      .fill(5, 30, 33)
      .fill(9, count - 3);
    save('seeds.npy', markers, depth > 1 ? [depth, 7, 9] : [7, 9]);
    succeed(`cut ${result} --markers seeds.npy --out labels.npy --table table.csv`);
    // Ties are shared, so each pixel is in the region of one of the marks that reach it first.
    const labels = load('labels.npy');
    let first = 0;
    const reachedFirst = truth(({ start, edges }) => {
      const own = labels.slice(first, first + count);
      first += count;
      const verdicts = start.map((valid) => (valid ? undefined : true));
      for (const last of edges) {
        const open = edges.filter(({ level, tie }) => level < last.level || (level === last.level && tie <= last.tie));
        const parts = merged(start, open);
        const marks = [...markers.keys()].filter((at) => markers[at] && start[at]);
        for (const at of parts.keys()) {
          const near = marks.filter((mark) => parts[mark] === parts[at]);
          if (near.length > 0) verdicts[at] ??= near.some((mark) => own[mark] === own[at]);
        }
      }
      return verdicts.map((verdict) => verdict ?? true);
    });
    expect(reachedFirst).toEqual(labels.map(() => true));
    expect(
      table('table.csv')
        .map(({ marker }) => marker)
        .slice(0, 3)
        .sort(),
    ).toEqual([5, 700, 9]);
  });
});

it.each([
  ['--polygons x.geojson', /^1 .*solids/],
  ['--mean x.png', /^1 .*stack; write \.tif/],
  ['--linkage x.npy', /^1 .*write \.npz/],
])('a stack has no %s', (flags, message) => expect(refusal(`cut r/stack.npy --regions 3 ${flags}`)).toMatch(message));

it('refuses markers on another grid, with fractions, or with no mark', () => {
  expect(refusal('cut r/plane.npy --markers board.npy --out x.tif')).toMatch(/^1 .*300×300, but the image is 9×7/);
  save('seeds.npy', new Float32Array(63).fill(0.5), [7, 9]);
  expect(refusal('cut r/plane.npy --markers seeds.npy --out x.tif')).toMatch(/^1 .*whole numbers.*0\.5/);
  save('seeds.npy', new Uint8Array(63), [7, 9]);
  expect(refusal('cut r/plane.npy --markers seeds.npy --out x.tif')).toMatch(/^1 .*no marker/);
});

describe('pictures', () => {
  // Red on the left and blue on the right, above a row that is transparent at one end.
  const colours = [
    [200, 0, 0, 255],
    [210, 0, 0, 255],
    [0, 0, 90, 255],
    [0, 0, 100, 255],
  ];
  const pixels = [...colours, [0, 0, 0, 0], [220, 0, 0, 255], ...colours.slice(2)];
  const read = async (name) => [...(await sharp(path(name)).raw().toBuffer())];
  beforeAll(async () => {
    await sharp(Uint8Array.from(pixels.flat()), { raw: { width: 4, height: 2, channels: 4 } }).toFile(path('two.png'));
    succeed('run two.png --out r');
  });

  it('show the mean colours, and the contours over the source', async () => {
    succeed('cut r/two.png --regions 2 --mean mean.png --contours contours.png');
    const [red, blue, yellow] = [
      [210, 0, 0, 255],
      [0, 0, 95, 255],
      [255, 230, 0, 255],
    ];
    expect(await read('mean.png')).toEqual([red, red, blue, blue, pixels[4], red, blue, blue].flat());
    expect(await read('contours.png')).toEqual(pixels.with(1, yellow).with(5, yellow).flat());
  });

  it('need the source unchanged, or named; labels and polygons do not', async () => {
    copyFileSync(path('two.png'), path('copy.png'));
    utimesSync(path('two.png'), 1, 1);
    expect(refusal('cut r/two.png --regions 2 --out x.tif --table x.csv')).toMatch(
      /^1 .*--table.*has changed.*--source/,
    );
    expect(existsSync(path('x.tif'))).toBe(false);
    renameSync(path('two.png'), path('moved.png'));
    expect(refusal('cut r/two.png --regions 2 --mean x.png')).toMatch(/^1 .*--mean.*is gone.*--source/);
    expect(succeed('cut r/two.png --regions 2 --out x.tif --polygons x.geojson').stderr).toBe('');
    expect(succeed('cut r/two.png --regions 2 --min-area 2 --out x.tif').stderr).toMatch(/warning: ties.*is gone/);
    succeed('cut r/two.png --regions 2 --mean again.png --source copy.png');
    expect(readFileSync(path('again.png'))).toEqual(readFileSync(path('mean.png')));
    expect(refusal('cut r/two.png --regions 2 --mean x.png --source board.npy')).toMatch(/^1 .*300×300.*4×2/);
  });
});

it('warns of parts that the mask isolates, and never joins them', () => {
  save('split.npy', Float32Array.of(1, Number.NaN, 2, 3, 9, 8), [1, 6]);
  succeed('run split.npy --out r');
  expect(succeed('cut r/split.npy --regions 3 --min-area 2 --out x.npy').stderr).toMatch(
    /isolates 1 region of under 2/,
  );
  expect(load('x.npy')).toEqual([1, 0, 2, 2, 3, 3]);
  expect(succeed('cut r/split.npy --regions 1 --out x.npy').stderr).toMatch(/2 regions, not 1: the mask splits/);
});

it('refuses a tree that would pass --memory, with a figure that is enough; thresholds stream', () => {
  save('large.npy', checkerboard(1000), [1000, 1000]);
  succeed('run large.npy --out r --emit w2');
  const message = refusal('cut r/large.npy --regions 500000 --out x.tif --memory 200M');
  expect(message).toMatch(/^1 .*needs --memory \d+M .*but has 200M/);
  succeed(`cut r/large.npy --regions 500000 --out x.tif --memory ${/needs --memory (\w+)/.exec(message)[1]}`);
  succeed('cut r/large.npy --omega 255 --out x.tif --memory 200M');
});
