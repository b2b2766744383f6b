import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { InputError } from '../../../src/core/errors.js';
import { intersect, pixelCount, wholeBox } from '../../../src/core/raster/box.js';
import { openSource } from '../../../src/io/read/open.js';
import { readWindow } from '../../../src/io/read/window.js';
import { temporaryFolder, ultrashed } from '../../support/cli.js';
import { describeNeeding } from '../../support/needs.js';
import { hasWriters, WRITERS, writeCases } from './cases.js';

const RUNS = Number(process.env.DAMAGE_RUNS ?? 1000);
/** A damaged header may describe a large image that is valid, such as a blank fax. */
const CORNER = { x: 0, y: 0, z: 0, width: 300, height: 300, depth: 30 };

/** The first frames, or nothing if the file is refused as bad input. Any other failure is thrown. */
async function outcomeOf(path) {
  try {
    const source = await openSource(path);
    const box = intersect(wholeBox(source), CORNER);
    const frames = [];
    for (let frame = 0; frame < Math.min(source.frames, 6); frame++) {
      const { data, mask } = await readWindow(source, frame, box);
      expect(data.length).toBe(pixelCount(box) * source.bands);
      frames.push(Buffer.from(data.buffer), Buffer.from(mask ?? []));
    }
    return `${source.frames} ${JSON.stringify(box)} ${Buffer.concat(frames).toString('base64')}`;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toContain(path);
    expect(error.message).not.toContain('\n');
    return undefined;
  }
}

describeNeeding(WRITERS, hasWriters, 'damaged files', () => {
  const originals = new Map(
    ['geotiff', 'stacks', 'pictures']
      .flatMap((script) => writeCases(script, 'small'))
      .filter(({ error, path }) => !error && /\.\w+$/.test(path))
      .map(({ file, path }) => [file, { path, bytes: readFileSync(path) }]),
  );
  // Each format gets its share, however few samples it has.
  const sample = fc.oneof(
    ...[
      /^[uif]\dx.*tif$/,
      /^(jpeg|CCITT|tiffcp|webp)/,
      /\.ome\.|^imagej|^shaped/,
      /tif$/,
      /npy$/,
      /png$/,
      /jpg$/,
      /(gif|webp)$/,
    ].map((pattern) => fc.constantFrom(...[...originals.keys()].filter((file) => pattern.test(file)))),
  );
  // Headers are at one end or the other.
  const place = fc.oneof(fc.nat(400), fc.integer({ min: -400, max: -1 }), fc.noBias(fc.nat(2 ** 24)));
  const indexIn = (bytes, at) => ((at % bytes.length) + bytes.length) % bytes.length;
  const copy = join(temporaryFolder(), 'damaged');

  it('refuses a truncated file, unless nothing that matters was cut off', () =>
    fc.assert(
      fc.asyncProperty(sample, place, async (file, at) => {
        const { path, bytes } = originals.get(file);
        writeFileSync(copy, bytes.subarray(0, indexIn(bytes, at)));
        const outcome = await outcomeOf(copy);
        return outcome === undefined || outcome === (await outcomeOf(path));
      }),
      { seed: 3, numRuns: RUNS },
    ));

  it('refuses a corrupted file, or reads it as some valid image', () =>
    fc.assert(
      fc.asyncProperty(
        sample,
        fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 4 }),
        async (file, changes) => {
          const bytes = Buffer.from(originals.get(file).bytes);
          for (const [at, value] of changes) bytes[indexIn(bytes, at)] = value;
          writeFileSync(copy, bytes);
          await outcomeOf(copy);
        },
      ),
      { seed: 5, numRuns: RUNS },
    ));

  it('finishes a batch of damaged files, with a result or a cause for each', () => {
    const [inputs, out] = [temporaryFolder(), temporaryFolder()];
    for (const [index, [file, at]] of fc.sample(fc.tuple(sample, place), { seed: 7, numRuns: 60 }).entries()) {
      const bytes = Buffer.from(originals.get(file).bytes);
      bytes[indexIn(bytes, at)] ^= 0x21;
      writeFileSync(join(inputs, `${index}.tif`), index % 3 ? bytes : bytes.subarray(0, indexIn(bytes, at)));
    }
    const { status } = ultrashed(['run', inputs, '--out', out, '--backend', 'cpu', '--memory', '500M']);
    const { images } = JSON.parse(readFileSync(join(out, 'report.json'), 'utf8'));
    expect(status).toBe(1);
    expect(images).toHaveLength(60);
    expect(new Set(images.map((image) => image.status))).toEqual(new Set(['done', 'failed']));
    for (const { source, error } of images) if (error) expect(error).toMatch(new RegExp(`^${source}: .+; `));
  });
});
