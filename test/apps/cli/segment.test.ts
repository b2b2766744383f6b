import { existsSync, readdirSync, readFileSync, renameSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { generate } from '../../../src/core/raster/generate.js';
import { put, readJson } from '../../batch/support.js';
import { workspace } from '../../pipeline/cut/results.js';
import { loadArray } from '../../support/arrays.js';

const { path, attempt, succeed, save } = workspace();
const labelsIn = (file) => loadArray(path(file)).data;
const countIn = (file) => new Set(labelsIn(file)).size;

/** The regions of a plane, counted as connected pieces. */
function piecesOf(labels, width) {
  const seen = new Uint8Array(labels.length);
  let pieces = 0;
  for (let start = 0; start < labels.length; start++) {
    if (seen[start]) continue;
    pieces++;
    for (const stack = [start]; stack.length > 0; ) {
      const at = stack.pop();
      if (seen[at] || labels[at] !== labels[start]) continue;
      seen[at] = 1;
      stack.push(at - width, at + width, at % width > 0 ? at - 1 : at, (at + 1) % width > 0 ? at + 1 : at);
    }
  }
  return pieces;
}

beforeAll(() => {
  put(path('in/deep/notes.txt'));
  for (const [seed, name] of ['in/a.npy', 'in/deep/b.npy', 'in/c.npy'].entries())
    save(name, generate('textured', { width: 300, height: 120, seed }), [120, 300]);
});

describe('segment', () => {
  beforeAll(() => succeed('segment in/a.npy --out one --format npy --regions 40'));

  it('writes labels in 16 bits, contours, a table and its hierarchy, and nothing twice', () => {
    expect(readdirSync(path('one/a.npy'))).toEqual([
      'contours.png',
      'hierarchy.bin',
      'labels.npy',
      'meta.json',
      'regions.csv',
    ]);
    const labels = labelsIn('one/a.npy/labels.npy');
    expect([labels.constructor, new Set(labels).size, piecesOf(labels, 300)]).toEqual([Uint16Array, 40, 40]);
    expect(succeed('segment in/a.npy --out one --format npy --regions 40').stdout).toContain('1 up to date');
  });

  it('is cut again with no --map, to exact counts of connected regions, and by default as it was', () => {
    succeed('cut one/a.npy --out again.npy');
    expect(labelsIn('again.npy')).toEqual(labelsIn('one/a.npy/labels.npy'));
    succeed('cut one/a.npy --size 600 --min-area 200 --out sized.npy --label-type u32 --linkage tree.npy');
    const labels = labelsIn('sized.npy');
    const areas = labels.reduce((all, label) => all.set(label, (all.get(label) ?? 0) + 1), new Map());
    expect([labels.constructor, areas.size, piecesOf(labels, 300)]).toEqual([Uint32Array, 60, 60]);
    expect(Math.min(...areas.values())).toBeGreaterThanOrEqual(200);
    expect(loadArray(path('tree.npy')).shape).toEqual([59, 4]);
    expect(succeed('cut one/a.npy --regions 30000 --out many.npy').stderr).toMatch(
      /regions, not 30000.*smaller --grain/,
    );
  });

  it('has a hierarchy that verify accepts and render draws, as an edge map too, under a mask', () => {
    expect(succeed('verify one/a.npy').stdout).toBe('merge: an ultrametric watershed\n');
    expect(JSON.parse(succeed('render one/a.npy --out top.svg --json').stdout).regions).toBe(32);
    save(
      'holed.npy',
      generate('textured', { width: 70, height: 66, depth: 5, type: 'f32' }).map((value, at) =>
        at % 70 === 30 ? Number.NaN : value,
      ),
      [1, 1, 5, 66, 70],
    );
    succeed('segment holed.npy --out two --emit merge,w2 --format npy');
    expect(succeed('verify two/holed.npy').stdout.match(/an ultrametric watershed/g)).toHaveLength(2);
    expect(loadArray(path('two/holed.npy/merge.npy')).shape).toEqual([3, 5, 66, 70]);
  });

  it('is a job with the option find', () => {
    put(
      path('job.yaml'),
      'inputs: in/a.npy\noutput: one\noptions: { find: regions, format: npy }\ncuts: { regions: 40 }\n',
    );
    expect(succeed('job job.yaml').stdout).toContain('1 up to date');
  });
});

it('run says so when a cut by count leaves nearly everything in one region', () => {
  save(
    'specks.npy',
    new Uint8Array(10_000).map((_, at) => (at % 331 === 0 ? 255 : 0)),
    [100, 100],
  );
  expect(succeed('run specks.npy --out specks --regions 20').stderr).toMatch(
    /holds about 99% of the pixels.*"ultrashed segment"/,
  );
});

it('cut takes a folder, goes on after a damaged result, and says which outputs it drops', () => {
  const line = 'segment in --out all --format npy --regions 10';
  succeed(line);
  succeed('cut all --outputs polygons');
  expect(readJson(path('all/deep/b.npy/regions.geojson')).features).toHaveLength(10);
  expect(succeed(line).stdout).toContain('3 up to date');

  truncateSync(path('all/c.npy/hierarchy.bin'), statSync(path('all/c.npy/hierarchy.bin')).size - 8);
  writeFileSync(path('all/a.npy/mine.txt'), 'mine');
  const { status, stdout, stderr } = attempt('cut all --regions 25 --outputs labels --gather');
  expect([status, stdout]).toEqual([1, expect.stringContaining('2 done, 1 failed')]);
  expect(stderr).toMatch(/c\.npy: its hierarchy is damaged/);
  expect(stderr).toMatch(/dropped contours\.png, regions\.geojson/);
  expect([countIn('all/a.npy/labels.npy'), countIn('all/deep/b.npy/labels.npy')]).toEqual([25, 25]);
  expect([existsSync(path('all/a.npy/contours.png')), readFileSync(path('all/a.npy/mine.txt'), 'utf8')]).toEqual([
    false,
    'mine',
  ]);
  expect(readFileSync(path('all/regions.csv'), 'utf8').trim().split('\n')).toHaveLength(1 + 25 + 25 + 10);

  // The folder no longer holds what this asked for.
  expect(succeed(`${line} --gather`).stdout).toContain('3 done');
  expect(readFileSync(path('all/regions.csv'), 'utf8').match(/deep\/b\.npy/g)).toHaveLength(10);
});

it('cut keeps a gathered table up to date, finds moved sources, and writes polygons when told how', () => {
  put(path('from/notes.txt'));
  save('from/a.npy', generate('textured', { width: 90, height: 60 }), [60, 90]);
  succeed('segment from --out moved --regions 10 --gather');
  renameSync(path('from'), path('to'));
  succeed('cut moved --regions 4 --source to --vector gpkg');
  expect(readFileSync(path('moved/regions.csv'), 'utf8').trim().split('\n')).toHaveLength(5);
  expect(existsSync(path('moved/a.npy/regions.gpkg'))).toBe(true);
  expect(succeed('segment to --out moved').stderr).toMatch(/regions\.csv is from an earlier run/);
  expect(attempt('segment to --out moved --outputs labels --simplify 1').stderr).toContain('add them to --outputs');
});

it("gathers the results of earlier runs too, spares a user's table, and says whose result it replaces", () => {
  for (const name of ['p1/w.npy', 'p2/w.npy', 'p2/v.npy']) {
    put(path(name));
    save(name, generate('textured', { width: 50, height: 40 }), [40, 50]);
  }
  put(path('wells/regions.csv'), 'mine');
  expect(attempt('segment p2/v.npy --out wells --regions 3 --gather').stderr).toContain('is not a gathered table');
  renameSync(path('wells/regions.csv'), path('wells/mine.csv'));
  succeed('segment p1 --out wells --regions 3 --gather');
  expect(
    readFileSync(path('wells/regions.csv'), 'utf8')
      .match(/[vw]\.npy/g)
      .join(''),
  ).toBe('v.npy'.repeat(3) + 'w.npy'.repeat(3));
  expect(succeed('segment p2 --out wells --regions 3').stderr).toMatch(/replaces the result of p1.w\.npy by/);
});
