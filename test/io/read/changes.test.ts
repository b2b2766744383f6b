// Whether a source has changed, as a rerun and a later cut each ask it, and which files a worker has to be allowed.
import { cpSync, rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { discover } from '../../../src/batch/discover.js';
import { sharedOptionsOf } from '../../../src/batch/job/image-options.js';
import { digest } from '../../../src/batch/paths.js';
import { createRoots } from '../../../src/batch/queue/roots.js';
import { openTask, taskMaker } from '../../../src/batch/task.js';
import { recordSource, stateOfSource } from '../../../src/io/read/record.js';
import { temporaryFolder, ultrashed } from '../../support/cli.js';
import { describeNeeding } from '../../support/needs.js';
import { hasWriters, WRITERS, writeCases } from './cases.js';

const STATISTICS = '<PAMRasterBand band="1"><Metadata><MDI key="STATISTICS_MEAN">3</MDI></Metadata></PAMRasterBand>';
const WORLD = '2\n0\n0\n-2\n1\n1\n';

describeNeeding(WRITERS, hasWriters, 'the files behind an image', () => {
  const folder = temporaryFolder();
  for (const script of ['gis', 'zarrs', 'microscopy'])
    cpSync(writeCases(script)[0].folder, folder, { recursive: true });
  const at = (name) => join(folder, name);
  const taskOf = (name, options = {}, permit = undefined) =>
    taskMaker({ options, cuts: [] }, permit)({ source: at(name), result: name });
  const touch = (name) => () => utimesSync(at(name), 1, statSync(at(name)).mtimeMs / 1000 + 5);
  const write = (name, text) => () => writeFileSync(at(name), text);
  const auxiliary = (name, content) => write(`${name}.aux.xml`, `<PAMDataset>${content}</PAMDataset>`);

  it.each([
    ['a new world file', 'changed', 'frames.tif', {}, write('frames.tfw', WORLD)],
    ['a world file that is edited', 'changed', 'wld.tif', {}, write('wld.wld', WORLD)],
    ['a world file that is only touched', 'same', 'long.tiff', {}, touch('long.tiffw')],
    ['a table of the same name', 'same', 'facts.tif', {}, write('facts.tab', 'a\tb\n')],
    ['a world file beside a GeoTIFF', 'same', 'scene.tif', {}, write('scene.tfw', WORLD)],
    ['the statistics that a viewer leaves', 'same', 'scene.tif', {}, auxiliary('scene.tif', STATISTICS)],
    [
      'nodata in an .aux.xml',
      'changed',
      'beside.tif',
      {},
      auxiliary('beside.tif', '<PAMRasterBand band="1"><NoDataValue>3</NoDataValue></PAMRasterBand>'),
    ],
    ['a mask that is removed', 'changed', 'external-mask.tif', {}, () => rmSync(at('external-mask.tif.msk'))],
    ['the mask that was given', 'changed', 'scene.tif', { mask: at('mask.png') }, touch('mask.png')],
    ['a tile behind two VRTs', 'changed', 'window.vrt', {}, touch('tiles/2.tif')],
    ['a slice', 'changed', 'zc', { stack: 'volume' }, touch('zc/s_z10_ch01.tif')],
    ['a band', 'changed', 'scene', { stack: 'bands' }, touch('scene/T33_B11_10m.tif')],
    ['a note among the bands', 'same', 'scene', { stack: 'bands' }, write('scene/notes.txt', 'clouds')],
    ['a chunk', 'changed', 'image.ome.zarr', {}, touch('image.ome.zarr/full/1/0/2/1/1')],
    [
      'a chunk that was blank',
      'changed',
      'sparse.zarr',
      {},
      () => cpSync(at('sparse.zarr/1.1'), at('sparse.zarr/0.0')),
    ],
  ])('takes %s for: %s', async (_, state, name, options, change) => {
    const task = taskOf(name, options);
    const record = JSON.parse(JSON.stringify(recordSource(await openTask(task))));
    expect(await stateOfSource(record)).toBe('same');
    change();
    expect(await stateOfSource(record)).toBe(state);
    expect(taskOf(name, options).fingerprint === task.fingerprint).toBe(state === 'same');
  });

  it('keeps the fingerprint of a plain file, and the record of an older result, as they were', async () => {
    const { size, mtimeMs } = statSync(at('own-place.tif'));
    const stamps = [[at('own-place.tif'), size, mtimeMs]];
    expect(taskOf('own-place.tif').fingerprint).toBe(digest([sharedOptionsOf({}), { cuts: [] }, stamps]));
    const { parts: _, ...older } = recordSource(await openTask(taskOf('world.png')));
    expect(await stateOfSource(older)).toBe('same');
    expect(await stateOfSource({ ...older, path: at('absent.png') })).toBe('gone');
  });

  it("follows no VRT, sidecar or link in a store out of a worker's roots", async () => {
    const outside = temporaryFolder();
    const roots = createRoots([folder]);
    cpSync(at('tiles/0.tif'), join(outside, 'other.tif'));
    const source = (name) => `<VRTDataset rasterXSize="9" rasterYSize="9"><VRTRasterBand dataType="Int16"><SimpleSource>
      <SourceFilename relativeToVRT="1">${name}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>`;
    writeFileSync(at('inner.vrt'), source(join(outside, 'other.tif')));
    writeFileSync(at('outer.vrt'), source('inner.vrt'));
    for (const link of ['partial.tif.msk', 'together.tif.aux.xml', 'filtered.zarr/9.9'])
      symlinkSync(join(outside, 'other.tif'), at(link));
    for (const name of ['outer.vrt', 'partial.tif', 'together.tif', 'filtered.zarr'])
      expect(() => taskOf(name, {}, roots.require)).toThrow(/outside the worker's roots/);
    expect(taskOf('window.vrt', {}, roots.require).files).toEqual(
      ['window.vrt', 'mosaic.vrt', 'tiles/0.tif', 'tiles/1.tif', 'tiles/2.tif'].map(at),
    );
  });

  it.each([
    [
      ['positions.ome.tif', 'slide.svs'],
      { series: 'all' },
      [1, 2, 3].map((n) => `positions.ome.tif.series-${n}`).concat('slide.svs'),
    ],
    [['plate.zarr'], { series: 'all' }, ['plate.zarr.series-1', 'plate.zarr.series-2']],
    [['s*.ome.zarr', 'slide.*'], {}, ['sharded.ome.zarr', 'slide.qptiff', 'slide.svs']],
    [['scene', 'pages.tif'], { stack: 'bands' }, ['scene', 'pages.tif']],
    [['stains'], { axes: 'ZCYX' }, ['stains']],
    [['tiles'], { axes: 'CYX' }, ['0.tif', '1.tif', '2.tif']],
  ])('finds the images in %j under %j', async (names, reading, results) => {
    const { inputs } = await discover(names, { base: folder, excluded: [], reading });
    expect(inputs.map(({ result }) => result)).toEqual(results);
  });

  it('has info say which sidecars were used, and how the axes were decided', () => {
    const { stdout } = ultrashed(['info', at('world.png'), at('positions.ome.tif'), at('array.npy')]);
    expect(stdout).toMatch(/sidecars +world.wld\n|sidecars +world.png.aux.xml, world.wld\n/);
    expect(stdout).toMatch(/axes from +its OME-XML\n +series +1 of 3\n +bands +DAPI, GFP\n/);
    expect(stdout).toMatch(/axes from +a guess from its shape \(3, 2, 13, 17\)/);
  });
});
