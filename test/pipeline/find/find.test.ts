import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { readBytes } from '../../../src/io/bytes.js';
import { memorySource } from '../../../src/io/read/memory.js';
import { cutAtomFrames } from '../../../src/pipeline/atoms/cut.js';
import { inlineContext } from '../../support/results.js';
import { atomsOf, balls, described, draw, found, spread } from './scenes.js';

const OBJECTS = { find: 'objects' };
const CELLS = { find: 'cells' };
const discArea = (radius) => Math.PI * radius * radius;
const expectNear = (areas, wanted, share) => {
  for (const area of areas) expect(Math.abs(area / wanted - 1)).toBeLessThan(share);
};
/** Discs of radius 10, 40 pixels apart. */
const rows = (across, down, brightness = () => 100) =>
  Array.from({ length: across * down }, (_, i) => [
    20 + 40 * (i % across),
    20 + 40 * Math.floor(i / across),
    0,
    10,
    brightness(i),
  ]);

describe('objects', () => {
  it.each([
    [6, 0, 0.85],
    [12, 0, 0.8],
    [12, 45, 0.8],
    [12, 70, 0.9],
    [40, 30, 0.8],
  ])('part equal discs of radius %d that touch at %d°', (radius, degrees, apart) => {
    const [dx, dy] = [Math.cos, Math.sin].map((f) => apart * radius * f((degrees * Math.PI) / 180));
    const middle = 3 * radius;
    const discs = balls([-1, 1].map((side) => [middle + side * dx, middle + side * dy, 0, radius]));
    return Promise.all(
      [0, 10].map(async (noise) => {
        const { areas } = await found(draw([2 * middle, 2 * middle], discs, { noise }), OBJECTS);
        expect(areas).toHaveLength(2);
        expect(spread(areas)).toBeLessThan(0.15);
      }),
    );
  });

  it.each([1, 3])('part equal balls in slices that lie %d pixels apart', async (pitch) => {
    const pair = balls(
      [
        [18, 20, 15 / pitch, 10],
        [26, 24, 30 / pitch, 10],
      ],
      pitch,
    );
    const spacing = { x: 0.5, y: 0.5, z: 0.5 * pitch, unit: 'µm' };
    const { areas } = await found(draw([44, 44, 45 / pitch], pair, { noise: 5, spacing }), OBJECTS);
    expect(areas).toHaveLength(2);
    expect(spread(areas)).toBeLessThan(0.15);
    expectNear(areas, ((4 / 3) * Math.PI * 1000) / pitch, 0.2);
  });

  it('part a sheet of discs that touch on all sides', async () => {
    const sheet = rows(5, 5).map(([x, y], i) => [10 + 0.6 * x + 12 * (Math.floor(i / 5) % 2), 10 + 0.52 * y, 0, 12]);
    const { areas } = await found(draw([150, 125], balls(sheet), { noise: 3 }), OBJECTS);
    expect(areas).toHaveLength(25);
    expect(spread(areas)).toBeLessThan(0.2);
  });

  it('leave an ellipse, a ring and a speckled disc whole', async () => {
    const random = seededRandom(1);
    const image = draw(
      [240, 100],
      (x, y) => {
        if (((x - y) / 18) ** 2 + ((x + y - 100) / 45) ** 2 <= 1) return 100;
        if (Math.hypot(x - 130, y - 50) <= 20) return Math.hypot(x - 130, y - 50) < 8 ? 0 : 100;
        return Math.hypot(x - 200, y - 50) <= 20 ? 50 + 100 * random() : 0;
      },
      { noise: 4 },
    );
    const { areas, at } = await found(image, OBJECTS);
    expect(areas).toHaveLength(3);
    expect(at(130, 50)).toBe(at(130, 35));
  });

  it.each([3, 10, 16])('are found beside others that are %d times as bright', async (ratio) => {
    const discs = balls(rows(4, 3, (i) => (i % 3 ? 100 * ratio : 100)));
    const { areas } = await found(
      draw([160, 120], (x, y) => 500 + discs(x, y, 0), { noise: 8, Type: Uint16Array }),
      OBJECTS,
    );
    expect(areas).toHaveLength(12);
    expectNear(areas, discArea(10), 0.2);
  });

  it.each([
    ['a ramp', (x, y) => 1.2 * x + 0.5 * y],
    ['a glow', (x, y) => 400 * Math.exp(-((x - 120) ** 2 + (y - 100) ** 2) / 20_000)],
  ])('are found on %s that is far brighter than they are', async (_, light) => {
    const discs = balls(rows(6, 5));
    const { areas } = await found(
      draw([240, 200], (x, y) => light(x, y) + discs(x, y, 0), { noise: 4 }),
      OBJECTS,
    );
    expect(areas).toHaveLength(30);
    expectNear(areas, discArea(10), 0.25);
  });

  it('are the same with a hot pixel, in other units, and inverted', async () => {
    const discs = balls(rows(3, 2));
    const plain = draw([120, 80], (x, y) => 30 + discs(x, y, 0), { noise: 5, Type: Uint8Array });
    const like = (Type, change) => memorySource(plain, Type.from(plain.storage.data, change));
    const { labels, areas } = await found(plain, OBJECTS);
    expect(areas).toHaveLength(6);
    expect(
      (
        await found(
          like(Uint16Array, (value) => 256 * value),
          OBJECTS,
        )
      ).labels,
    ).toEqual(labels);
    expect(
      (
        await found(
          like(Float32Array, (value) => value / 2 ** 20),
          OBJECTS,
        )
      ).labels,
    ).toEqual(labels);
    expect(
      (
        await found(
          like(Int16Array, (value) => -value),
          { ...OBJECTS, invert: true },
        )
      ).labels,
    ).toEqual(labels);
    const hot = await found(
      like(Uint16Array, (value, i) => (i === 40 * 120 + 40 || i === 20 * 120 + 20 ? 65_535 : value)),
      OBJECTS,
    );
    expect(hot.areas).toHaveLength(6);
    expectNear(hot.areas, areas[0], 0.1);
  });

  it('are found in noise that is as strong as they are', async () => {
    const { areas } = await found(draw([160, 120], balls(rows(4, 3)), { noise: 100 }), OBJECTS);
    expect(areas).toHaveLength(12);
  });

  it('stay whole when they are convex, whatever darker patches lie across them', async () => {
    const shade = (x, y) => (Math.hypot(x - 80, (y - 60) / 1.5) < 22 ? 45 : 100);
    const image = draw([160, 120], (x, y) => (Math.hypot((x - 80) / 1.5, y - 60) <= 40 ? shade(x, y) : 0), {
      noise: 3,
    });
    expect((await found(image, OBJECTS)).areas).toHaveLength(1);
  });

  it('are not found in noise, or in nothing', async () => {
    const random = seededRandom(3);
    const white = draw([260, 260], () => 0, { noise: 20 }).storage.data;
    const images = [
      draw([400, 400], () => 100, { noise: 10, Type: Uint8Array }),
      draw([48, 48, 32], () => 100, { noise: 10 }),
      draw([200, 200], () => 255 * random(), { Type: Uint8Array }),
      draw([200, 200], () => +(random() < 0.03), { Type: Uint8Array }),
      draw([200, 200], () => -30 * Math.log(1 - random())),
      draw([200, 200], (x, y) => Math.max(0, white[y * 260 + x]), { Type: Uint8Array }),
      draw([200, 200], (x, y) => x + y, { noise: 5 }),
      draw([256, 256], (x, y) =>
        Array.from({ length: 16 }, (_, i) => white[(y + (i >> 2)) * 260 + x + (i & 3)]).reduce((a, b) => a + b),
      ),
      draw([50, 50], () => 7, { Type: Uint8Array }),
      draw([50, 50], () => 0),
      draw([1, 1], () => 5),
      draw([20, 20], () => 5, { mask: () => false }),
    ];
    const counts = [];
    for (const image of images) counts.push((await found(image, OBJECTS)).areas.length);
    expect(counts).toEqual(images.map(() => 0));
  });

  it('may differ widely in size, fill most of the image, or be a mask of ones', async () => {
    const mixed = await found(draw([280, 160], balls([...rows(3, 4), [200, 80, 0, 60]]), { noise: 3 }), OBJECTS);
    expect(mixed.areas[mixed.at(200, 80) - 1] / discArea(60)).toBeCloseTo(1, 1);
    expect(mixed.areas).toHaveLength(13);
    expectNear(
      (await found(draw([200, 200], balls([[100, 100, 0, 90]]), { noise: 3 }), OBJECTS)).areas,
      discArea(90),
      0.05,
    );
    expect(
      (await found(draw([120, 80], balls(rows(3, 2, () => 1)), { Type: Uint8Array }), OBJECTS)).areas,
    ).toHaveLength(6);
  });

  it('follow ‘minArea’ and ‘size’, and keep out of the mask', async () => {
    const image = draw(
      [160, 80],
      balls([
        [30, 40, 0, 20],
        [80, 40, 0, 20],
        [130, 40, 0, 3],
      ]),
      { noise: 2, mask: (_, y) => y < 50 },
    );
    const usual = await found(image, OBJECTS);
    expect(usual.areas).toHaveLength(2);
    expect(usual.labels.subarray(50 * 160).some(Boolean)).toBe(false);
    expect((await found(image, { ...OBJECTS, minArea: 10 })).areas).toHaveLength(3);
    const pair = draw(
      [80, 60],
      balls([
        [31, 30, 0, 10],
        [49, 30, 0, 10],
      ]),
    );
    expect((await found(pair, { ...OBJECTS, size: 300 })).areas).toHaveLength(2);
    expect((await found(pair, { ...OBJECTS, size: 1200 })).areas).toHaveLength(1);
  });

  it('stay apart in thick slices', async () => {
    const spacing = { x: 0.1, y: 0.1, z: 2, unit: 'µm' };
    const image = draw(
      [41, 41, 9],
      (x, y, z) => ((z === 2 || z === 4) && Math.max(Math.abs(x - 20), Math.abs(y - 20)) <= 10 ? 200 : 0),
      { spacing },
    );
    expectNear((await found(image, OBJECTS)).areas, 441, 0.02);
    expect((await found(image, { ...OBJECTS, smooth: [0, 2, 2] })).areas).toHaveLength(2);
  });
});

/** Walls of this half-width, whose middles lie between pixels 39 and 40, 79 and 80, and so on. */
const walls =
  (half) =>
  (x, y, z = 20) =>
    100 * +[x, y, z].some((at) => at > 20 && at < 100 && Math.abs(((at + 20.5) % 40) - 20) <= half);

describe('cells', () => {
  it.each([
    [1, 0],
    [2, 15],
    [6, 0],
    [6, 5],
  ])('meet in the middle of walls of half-width %d, under noise of %d', async (half, noise) => {
    const { areas } = await found(
      draw([120, 120], (x, y) => walls(half)(x, y), { noise }),
      CELLS,
    );
    expect(areas).toHaveLength(9);
    expectNear(areas, 1600, 0.1);
  });

  it('are found under uneven light, in dark walls, across a gap, and in a volume', async () => {
    const wall = (x, y) => (x > 35 && x < 45 && y >= 20 && y < 22 ? 0 : walls(1)(x, y));
    const uneven = draw([120, 120], (x, y) => 1000 - wall(x, y) * (0.6 + x / 120) - 1.5 * y, { noise: 5 });
    expect((await found(uneven, { ...CELLS, invert: true })).areas).toHaveLength(9);
    const spacing = { x: 1, y: 1, z: 2, unit: 'µm' };
    const { areas } = await found(
      draw([60, 60, 30], (x, y, z) => walls(2)(x + 10, y + 10, 2 * z + 10.5), { noise: 10, spacing }),
      CELLS,
    );
    expect(areas).toHaveLength(8);
    expect(spread(areas)).toBeLessThan(0.15);
  });

  it('are parted by slanting lines of single pixels, and follow ‘size’', async () => {
    const cross = draw([61, 61], (x, y) => +(x === y || x + y === 60));
    expect((await found(cross, CELLS)).areas).toHaveLength(4);
    expect(
      (
        await found(
          draw([120, 120], (x, y) => walls(2)(x, y), { noise: 9 }),
          { ...CELLS, size: 3600 },
        )
      ).areas,
    ).toHaveLength(4);
  });
});

describe.each([OBJECTS, CELLS])('the hierarchy of $find', (options) => {
  const random = seededRandom(5);
  const scattered = (count, [width, height, depth]) =>
    balls(
      Array.from({ length: count }, () => [
        width * random(),
        height * random(),
        depth * random(),
        6 + 10 * random(),
        40 + 200 * random(),
      ]),
    );
  const bytesOf = ({ frames: [frame] }) =>
    Object.values(frame).map((part) =>
      createHash('sha1')
        .update(readBytes(part as Uint8Array))
        .digest('hex'),
    );

  it.each([[[540, 290, 1]], [[90, 80, 24]]])(
    'of %j has the same bytes in any blocks, in memory or in files',
    async (shape) => {
      const image = draw(shape, scattered(shape[2] > 1 ? 14 : 120, shape), {
        noise: 8,
        mask: (x, y) => (x - 60) ** 2 + (y - 60) ** 2 > 90,
      });
      const whole = await atomsOf(image, options);
      expect(bytesOf(await atomsOf(image, { ...options, tile: 10 }, inlineContext({ streamed: true })))).toEqual(
        bytesOf(whole),
      );
      expect((await cutAtomFrames(whole, {}, inlineContext())).counts[0]).toBeGreaterThan(options === CELLS ? 0 : 5);
    },
  );

  it('takes each frame by itself, and warns of a sum of stains', async () => {
    const planes = [1, 2].map(
      (count) =>
        draw(
          [120, 40],
          options === CELLS ? (x) => walls(1)(Math.min(x, 20 + 40 * count), 0) : balls(rows(count + 1, 1)),
        ).storage.data,
    );
    const data = Float32Array.from(planes.flatMap((plane) => [...plane]));
    const shape = { path: 'film', width: 120, height: 40, depth: 1 };
    const film = await cutAtomFrames(
      await atomsOf(memorySource({ ...shape, frames: 2, bands: 1 }, data), options),
      {},
      inlineContext(),
    );
    expect([(await described(film, 0)).areas.length, (await described(film, 1)).areas.length]).toEqual([2, 3]);
    const warnings = [];
    await atomsOf(
      memorySource({ ...shape, frames: 1, bands: 2 }, data),
      options,
      inlineContext({ onWarning: (text) => warnings.push(text) }),
    );
    expect(warnings).toEqual([expect.stringContaining('the sum of 2 bands')]);
  });
});
