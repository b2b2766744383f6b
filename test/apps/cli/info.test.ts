import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { npyHeader } from '../../../src/io/write/npy.js';
import { ROOT, temporaryFolder, ultrashed } from '../../support/cli.js';

const CHELSEA = join(ROOT, 'datasets/chelsea.png');
const saveZeros = (path, shape) =>
  writeFileSync(path, Buffer.concat([npyHeader('u8', shape), Buffer.alloc(shape.reduce((a, b) => a * b))]));

describe('ultrashed info', () => {
  const folder = temporaryFolder();

  it('says how a file is read under the given options', () => {
    const { status, stdout } = ultrashed(['info', CHELSEA, '--bands', '3,1', '--nodata', '0']);
    expect(status).toBe(0);
    expect(stdout).toContain('a plane of 451 × 300, 2 bands of u8');
    expect(stdout).toMatch(/masked by +nodata 0/);
  });

  it('names a bad file, goes on, and exits 1', () => {
    const bad = join(folder, 'text.tif');
    writeFileSync(bad, 'not an image');
    const { status, stdout, stderr } = ultrashed(['info', bad, CHELSEA, '--json']);
    expect(status).toBe(1);
    expect(stderr).toContain(`${bad}: its content is not TIFF`);
    expect(JSON.parse(stdout).images).toMatchObject([
      { source: bad, error: expect.any(String) },
      { source: CHELSEA, format: 'png', width: 451, height: 300, bands: 3, masks: [] },
    ]);
  });

  it('takes a folder of slices as run does', () => {
    const slices = join(folder, 'slices');
    mkdirSync(slices);
    for (const z of [1, 2, 3]) saveZeros(join(slices, `${z}.npy`), [5, 6]);
    const depths = (...flags) =>
      JSON.parse(ultrashed(['info', slices, '--json', ...flags]).stdout).images.map(({ depth }) => depth);
    expect(depths()).toEqual([1, 1, 1]);
    expect(depths('--stack', 'volume')).toEqual([3]);
  });

  it('gives a memory that run accepts, and not much more than it needs', () => {
    const image = join(folder, 'image.npy');
    saveZeros(image, [1200, 1300]);
    const { least } = JSON.parse(ultrashed(['info', image, '--json', '--threads', 1]).stdout).images[0].memory;
    const run = (memory) =>
      ultrashed(['run', image, '--out', join(folder, 'out'), '--threads', 1, '--backend', 'cpu', '--memory', memory]);
    expect(run(least - 2 ** 21).stderr).toContain('needs --memory');
    expect(run(least).status).toBe(0);
  });

  it('says how to read an array whose last axis may be many bands', () => {
    saveZeros(join(folder, 'scene.npy'), [20, 30, 6]);
    expect(ultrashed(['info', join(folder, 'scene.npy')]).stdout).toContain('--axes YXC');
  });

  it('refuses a wrong option with status 2', () => {
    expect(ultrashed(['info', CHELSEA, '--stack', 'cube']).status).toBe(2);
  });
});
