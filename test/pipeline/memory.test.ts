// The one model of memory, held to the real peak of the process.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { measureCommand } from '../../bench/command.js';
import { generate } from '../../src/core/raster/generate.js';
import { openSource } from '../../src/io/read/open.js';
import { planImage } from '../../src/pipeline/plan.js';
import { processImage } from '../../src/pipeline/process.js';
import { parseBytes } from '../../src/runtime/memory.js';
import { inlineRunner } from '../../src/runtime/task.js';
import { saveArray } from '../support/arrays.js';
import { ROOT, temporaryFolder, ultrashed } from '../support/cli.js';
import { describeNeeding } from '../support/needs.js';

const folder = temporaryFolder();
const SIDE = 2600;

describeNeeding(
  "Linux's record of peak memory",
  existsSync('/proc/self/status'),
  'given the least that it asks for',
  () => {
    beforeAll(() => {
      saveArray(join(folder, 'image.npy'), generate('textured', { width: SIDE, height: SIDE }), [SIDE, SIDE]);
      writeFileSync(join(folder, 'seeds.csv'), 'x,y\n10,10\n2000,300\n900,2400\n');
    });

    it.each([
      'run --emit w1,w2,gradient,range,preview',
      'run --emit volume --map volume --regions 500 --outputs labels,linkage',
      'run --emit tree',
      'run --emit w2 --omega 30 --min-area 50 --outputs labels,table,polygons',
      `run --emit w1 --markers ${join(folder, 'seeds.csv')}`,
      'segment --size 200 --outputs labels,table,polygons,mean,contours --vector gpkg --simplify 1 --emit merge',
      'segment --find objects',
      'segment --find cells',
    ])('%s stays within it', (line) => {
      const [command, ...flags] = line.split(' ');
      const args = [
        command,
        join(folder, 'image.npy'),
        '--out',
        temporaryFolder(),
        ...flags,
        '--threads',
        2,
        '--quiet',
        '--memory',
      ];
      const figureIn = ({ stderr }) => /needs --memory (\S+)/.exec(stderr)?.[1];
      const smallest = figureIn(ultrashed([...args, '1M']));
      const figure = figureIn(ultrashed([...args, smallest])) ?? smallest;
      expect(measureCommand([...args, figure, '--force']).peak).toBeLessThanOrEqual(parseBytes(figure));
    });
  },
);

it('with memory to spare, a cut inside a run writes no file but its outputs', async () => {
  const cuts = [
    { map: 'volume', regions: 300, minArea: 5, outputs: ['labels', 'table'] },
    { name: 'zones', omega: 40, minArea: 9, outputs: ['labels', 'contours'] },
    { name: 'merged', map: 'merge', outputs: ['polygons'] },
  ];
  const options = { emit: [], format: 'npy', compression: 'none', metric: 'linf', cuts };
  const result = join(folder, 'result');
  mkdirSync(result);
  const plan = await planImage(await openSource(join(ROOT, 'datasets/chelsea.png')), options, 1);
  const scratch = join(folder, 'scratch');
  const meta = await processImage(plan, result, { runner: inlineRunner, memory: plan.inMemory, scratch });
  expect(existsSync(scratch)).toBe(false);
  expect(Object.keys(meta.files).join(' ')).toBe(
    'hierarchy.bin labels.npy merged.regions.geojson regions.csv zones.contours.png zones.labels.npy',
  );
});
