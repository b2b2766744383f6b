import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { constrainedConnectivity } from '../../src/api/index.js';
import { generate } from '../../src/core/raster/generate.js';
import { allocateShared } from '../../src/core/raster/samples.js';
import { ROOT } from '../support/cli.js';

const SIZE = { width: 300, height: 200 };
const image = () => ({ ...SIZE, data: generate('textured', SIZE) });
const digest = ({ w1, w2 }) => Buffer.concat([w1.data, w2.data]).toString('base64');

function runScript(body) {
  const script = `import { constrainedConnectivity } from 'ultrashed'; ${body}`;
  return spawnSync(process.execPath, ['--input-type=module', '-e', script], {
    cwd: ROOT,
    encoding: 'utf8',
    timeout: 55_000,
  });
}

describe('constrainedConnectivity', () => {
  it.each([
    [Int8Array, 1, 'l2', Uint8Array],
    [Uint8ClampedArray, 3, 'linf', Uint8Array],
    [Int16Array, 3, 'linf', Uint16Array],
    [Int32Array, 1, 'linf', Uint32Array],
    [Float32Array, 3, 'linf', Float32Array],
    [Uint16Array, 3, 'l1', Uint32Array],
    [Uint32Array, 3, 'l1', Float64Array],
    [Uint8Array, 3, 'l2', Float64Array],
  ])('maps %o with %i bands under %s to the documented type', async (Input, bands, metric, Output) => {
    const { w2 } = await constrainedConnectivity({ data: new Input(bands), width: 1, height: 1, bands }, { metric });
    expect(w2).toEqual({ data: new Output(2), width: 1, height: 1, depth: 1, connectivity: 4, directions: 2 });
  });

  it('leaves the pixels as they were, and takes views and shared arrays alike', async () => {
    const raster = { ...image(), mask: generate('smooth', SIZE).map((value) => value & 7) };
    const expected = digest(await constrainedConnectivity(raster, { tile: 16 }));
    expect(raster.data).toEqual(image().data);
    const [data, mask] = [raster.data, raster.mask].map((array) => {
      const view = allocateShared('u8', array.length + 3).subarray(3);
      view.set(array);
      return view;
    });
    expect(digest(await constrainedConnectivity({ ...SIZE, data, mask }, { tile: 16 }))).toBe(expected);
  });

  // At 64 bytes a pixel, the staging slots are filled a second time.
  it('copies a large image to the workers through the same few slots', async () => {
    const size = { width: 900, height: 700, bands: 8 };
    const data = generate('textured', { ...size, type: 'f64' });
    const shared = allocateShared('f64', data.length);
    shared.set(data);
    const [copied, seen] = await Promise.all(
      [data, shared].map((data) => constrainedConnectivity({ ...size, data }, { threads: 2, tile: 30 })),
    );
    expect(Buffer.from(copied.w2.data.buffer).equals(Buffer.from(seen.w2.data.buffer))).toBe(true);
  });

  it('keeps calls that overlap apart', async () => {
    const rasters = [1, 2, 3, 4, 5, 6, 7].map((seed) => ({ ...SIZE, data: generate('textured', { ...SIZE, seed }) }));
    const together = await Promise.all(rasters.map((raster) => constrainedConnectivity(raster, { tile: 12 })));
    for (const [i, raster] of rasters.entries())
      expect(digest(together[i])).toBe(digest(await constrainedConnectivity(raster)));
  });

  it('reports progress that rises to 1', async () => {
    const fractions = [];
    await constrainedConnectivity(image(), { tile: 8, onProgress: (fraction) => fractions.push(fraction) });
    expect(fractions.length).toBeGreaterThan(10);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
  });

  it('stops when aborted, and works again afterwards', async () => {
    const controller = new AbortController();
    let reached = 0;
    const onProgress = (fraction) => {
      reached = fraction;
      controller.abort(new Error('enough'));
    };
    const options = { tile: 8, threads: 2, signal: controller.signal, onProgress };
    await expect(constrainedConnectivity(image(), options)).rejects.toThrow('enough');
    expect(reached).toBeLessThan(0.1);
    await expect(constrainedConnectivity(image(), options)).rejects.toThrow('enough');
    expect((await constrainedConnectivity(image(), { threads: 2 })).w1.data).toHaveLength(120_000);
  });

  it('fails with the error of its progress callback', async () => {
    const onProgress = () => {
      throw new Error('no display');
    };
    await expect(constrainedConnectivity(image(), { tile: 8, threads: 3, onProgress })).rejects.toThrow('no display');
  });

  it.each([
    [{ data: [1, 2] }, {}, /data must be a typed array.*\[1, 2\]/],
    [{ data: new BigInt64Array(2) }, {}, /data must be a typed array.*BigInt64Array/],
    [{ width: 3 }, {}, /must hold .* 3 samples, but holds 2/],
    [{ height: 0 }, {}, /height must be a whole number from 1/],
    [{ mask: new Uint8Array(5) }, {}, /mask must hold .* 2 pixels, but holds 5/],
    [{ mask: [1, 1] }, {}, /mask must be a Uint8Array/],
    [{}, { connectivity: 26 }, /connectivity must be one of 4, 8, 6, but is 26/],
    [{}, { metric: 'l3' }, /metric must be one of/],
    [{}, { tile: 7 }, /tile must be a whole number from 8 up/],
    [{}, { threads: 0 }, /threads must be/],
    [{}, { thread: 2 }, /an option must be one of .*threads.* but is 'thread'/],
  ])('refuses %o with %o', async (raster, options, message) => {
    await expect(
      constrainedConnectivity({ data: new Uint8Array(2), width: 2, height: 1, ...raster }, options),
    ).rejects.toThrow(message);
  });

  it('lets a script finish its call and then exit by itself', () => {
    const child = runScript(`for (const last of [20, 30]) {
        const row = { data: Uint8Array.of(0, last), width: 2, height: 1 };
        const { w2 } = await constrainedConnectivity(row, { onProgress: (done) => process.stdout.write(done + ':') });
        process.stdout.write(w2.data[0] + ' ');
        await new Promise((resolve) => setTimeout(resolve, 20));
      }`);
    expect(child).toMatchObject({ status: 0, stdout: '1:20 1:30 ', stderr: '' });
  });

  it('frees the maps of past calls', () => {
    // Each call makes 128 MiB of maps, and all of them 2.5 GiB.
    const child = runScript(`const image = { data: new Float64Array(2 ** 22), width: 2048, height: 2048 };
      for (let i = 0; i < 20; i++) await constrainedConnectivity(image, { threads: 2 });
      process.stdout.write(String(process.resourceUsage().maxRSS / 2 ** 20));`);
    expect(child).toMatchObject({ status: 0, stderr: '' });
    expect(Number(child.stdout)).toBeLessThan(1.3);
  });
});
