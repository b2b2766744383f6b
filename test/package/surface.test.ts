// Everything here is promised for good. A change may add to these lists, and never take from them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import * as library from '../../src/api/index.js';
import paper from '../fixtures/soille-7x7.json' with { type: 'json' };
import { loadArray } from '../support/arrays.js';
import { ROOT, temporaryFolder, ultrashed } from '../support/cli.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

function typesOf(entry) {
  const lists = [...read(`dist/${entry}.d.ts`).matchAll(/export (type )?\{(.*?)\}/gs)];
  const names = lists.flatMap(([, allTypes, list]) =>
    list.split(',').filter((name) => allTypes || name.includes('type ')),
  );
  return names
    .map((name) => name.replace('type ', '').trim())
    .filter(Boolean)
    .sort()
    .join(' ');
}

it('has these entry points, values and types', () => {
  expect(Object.keys(JSON.parse(read('package.json')).exports)).toEqual([
    '.',
    './graph',
    './job.schema.json',
    './package.json',
  ]);
  expect(Object.keys(library).sort().join(' ')).toBe(
    'InputError UsageError constrainedConnectivity cut hierarchy measure open openResult read runJob save',
  );
  expect(typesOf('src/api/index')).toBe(
    'Connectivity ConstrainedConnectivityOptions CutOptions EdgeMap Hierarchy HierarchyOptions Image ImageReport JobDescription Metric Pixels Raster Regions Report Row SaveOptions UltrametricWatersheds',
  );
  expect(typesOf('src/api/graph')).toBe('Dendrogram EdgeList Graph Grid Hierarchy Regions Tree Verdict');
});

it('has these commands and flags', () => {
  const namesIn = (help, pattern) =>
    [
      ...new Set(
        [
          ...ultrashed([...help, '--help'])
            .stdout.split('Examples:')[0]
            .matchAll(pattern),
        ].map(([, name]) => name),
      ),
    ].sort();
  const flags = namesIn([], /^ {2}ultrashed (\w+)/gm).map(
    (command) => `${command}: ${namesIn([command], /^ {2}(?:-\w,| {3})? ?--([\w-]+)/gm).join(' ')}`,
  );
  expect(flags).toMatchInlineSnapshot(`
    [
      "bench: connectivity help json metric seconds sizes types version",
      "cut: alpha contours edits gather help json label-type level linkage map marker-labels markers mean measure memory min-area name omega out outputs polygons quiet regions simplify size source table threads vector version",
      "doctor: help json version",
      "info: axes bands connectivity emit help json mask metric nodata nodata-in series stack threads version",
      "job: backend dry-run force help json memory queue quiet schema settle shard threads tile version wait",
      "render: frame grid help json map memory min-area out regions scale slice threads version",
      "run: alpha axes backend bands colour compression connectivity dry-run edits emit force format gather help json label-type level map marker-labels markers mask measure memory metric min-area nodata nodata-in omega out outputs quiet regions series settle shard simplify size smooth stack threads tile vector version weights",
      "schedule: help json queue quiet remove version",
      "segment: axes backend bands colour compression connectivity dry-run edits emit find force format gather grain help invert json label-type level marker-labels markers mask measure memory metric min-area nodata nodata-in out outputs quiet regions series settle shard simplify size smooth stack threads tile vector version",
      "status: help json queue version",
      "verify: help json map memory threads version",
      "view: help json memory port source version",
      "worker: allow-urls backend help lease memory queue quiet root threads tile version",
    ]
  `);
});

it('opens a result of format version 1', () => {
  const result = join(ROOT, 'test/fixtures/format-1');
  const labels = join(temporaryFolder(), 'labels.npy');
  expect(ultrashed(['cut', result, '--alpha', 2, '--omega', 2, '--out', labels]).status).toBe(0);
  expect([...loadArray(labels).data]).toEqual(paper.alphaOmega[2].flat());
  expect(ultrashed(['verify', result]).status).toBe(0);
});

it('opens a stored result of segment, and cuts it as when it was made', () => {
  const result = join(ROOT, 'test/fixtures/format-1-segment');
  const labels = join(temporaryFolder(), 'labels.npy');
  expect(ultrashed(['cut', result, '--out', labels]).status).toBe(0);
  expect(loadArray(labels)).toEqual(loadArray(join(result, 'labels.npy')));
  expect(ultrashed(['cut', result, '--size', 300, '--min-area', 40, '--out', labels]).status).toBe(0);
  expect(loadArray(labels)).toEqual(loadArray(join(result, 'sized.labels.npy')));
  expect(ultrashed(['verify', result]).status).toBe(0);
});
