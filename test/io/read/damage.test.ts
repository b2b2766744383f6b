import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readJobFile } from '../../../src/batch/job/file.js';
import { InputError, UsageError } from '../../../src/core/errors.js';
import { intersect, pixelCount, wholeBox } from '../../../src/core/raster/box.js';
import { openSource } from '../../../src/io/read/open.js';
import { stampsOf } from '../../../src/io/read/stamps.js';
import { readWindow } from '../../../src/io/read/window.js';
import { temporaryFolder, ultrashed } from '../../support/cli.js';
import { describeNeeding } from '../../support/needs.js';
import { hasWriters, WRITERS, writeCases } from './cases.js';

const RUNS = Number(process.env.DAMAGE_RUNS ?? 1000);
/** A damaged header may describe a large image that is valid, such as a blank fax. */
const CORNER = { x: 0, y: 0, z: 0, width: 300, height: 300, depth: 30 };

const SIDECAR = /\.(aux\.xml|msk|\w+w|wld)$/i;
const CAPS = { seconds: 10, bytes: 2 ** 29 };

/** Headers are at one end or the other. */
const place = fc.oneof(fc.nat(400), fc.integer({ min: -400, max: -1 }), fc.noBias(fc.nat(2 ** 24)));
const indexIn = (bytes, at) => ((at % bytes.length) + bytes.length) % bytes.length;
const WORDS = ['', '-1', '0', '1e9', '99999999999', '1.5', 'NaN', 'null', '[]', '{}', '"', '&a;', '*a', '../x', '\n'];
/** Text is damaged a word at a time too, since a changed byte seldom leaves it well-formed. */
const damage = fc.array(fc.tuple(place, fc.oneof(fc.nat(255), fc.constantFrom(...WORDS))), {
  minLength: 1,
  maxLength: 3,
});

function damaged(original, changes) {
  let bytes = Buffer.from(original);
  for (const [at, change] of changes) {
    const text = bytes.toString('latin1');
    const words = typeof change === 'string' && !text.includes('\0') ? [...text.matchAll(/[\w.+-]+/g)] : [];
    const word = words[indexIn(words, at)];
    if (word)
      bytes = Buffer.from(text.slice(0, word.index) + change + text.slice(word.index + word[0].length), 'latin1');
    else bytes[indexIn(bytes, at)] = typeof change === 'string' ? change.length : change;
  }
  return bytes;
}

/** The caps are far above what any case takes. They catch a header that is believed, and do not measure speed. */
async function capped(work) {
  const [cpu, { maxRSS }] = [process.cpuUsage(), process.resourceUsage()];
  const outcome = await work();
  expect(process.cpuUsage(cpu).user / 1e6).toBeLessThan(CAPS.seconds);
  expect((process.resourceUsage().maxRSS - maxRSS) * 1024).toBeLessThan(CAPS.bytes);
  return outcome;
}

/** The first frames, or nothing if the file is refused as bad input. Any other failure is thrown. */
function outcomeOf(path, options = {}, named = path) {
  return capped(() => readCorner(path, options, named));
}

async function readCorner(path, options, named) {
  try {
    stampsOf(path);
    const source = await openSource(path, options);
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
    expect(error.message).toContain(named);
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

  const composite = ['gis', 'microscopy', 'zarrs']
    .flatMap((script) => writeCases(script))
    .filter(({ error }) => !error);
  const filesOf = ({ path }) =>
    path.endsWith('.zarr')
      ? readdirSync(path, { recursive: true })
          .map((name) => join(path, name))
          .filter((file) => statSync(file).isFile())
      : stampsOf(path).map((stamp) => stamp.path);

  it.each([
    ['a sidecar', /./, SIDECAR],
    ['a VRT', /vrt$/, /vrt$/],
    ['JPEG 2000', /jp2$|j2k$|^jpeg2000/, /(jp2|j2k|tif)$/],
    ['LERC', /^lerc/, /./],
    ['OME-TIFF or a slide', /ome.tif$|^slide/, /./],
    ['an npy header', /npy$/, /./],
    ['the metadata of a Zarr store', /zarr$/, /(\.z\w+|json)$/],
    ['a Zarr chunk', /zarr$/, /\d$/],
  ])('refuses an image with damage in %s, or reads it as some valid image', (_, images, parts) => {
    const targets = composite
      .filter(({ file }) => images.test(file))
      .map((image) => ({ image, files: filesOf(image).filter((file) => parts.test(file)) }))
      .filter(({ files }) => files.length > 0);
    const check = async (target, part, changes, cut) => {
      const { image, files } = targets[target];
      const file = files[part % files.length];
      const bytes = readFileSync(file);
      // A damaged VRT may name any file, and the message is then about that.
      const read = () => outcomeOf(image.path, image.options, file.endsWith('vrt') ? '/' : image.folder);
      writeFileSync(file, cut === null ? damaged(bytes, changes) : bytes.subarray(0, indexIn(bytes, cut)));
      const outcome = await read().finally(() => writeFileSync(file, bytes));
      // A sidecar that is cut short is ignored with a warning.
      return cut === null || outcome === undefined || parts === SIDECAR || outcome === (await read());
    };
    return fc.assert(
      fc.asyncProperty(
        fc.noBias(fc.nat(targets.length - 1)),
        fc.nat(),
        damage,
        fc.oneof(place, fc.constant(null), fc.constant(null)),
        check,
      ),
      { seed: 11, numRuns: RUNS / 10, endOnFailure: true },
    );
  });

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

it('refuses a damaged job file in one line that names it, or reads it as some job', async () => {
  const path = join(temporaryFolder(), 'job.yaml');
  const job = {
    inputs: ['a', 'b/*.tif'],
    output: 'out',
    options: { bands: [1, 2], axes: 'ZCYX', series: 'all', memory: '1G', shard: '1/2', nodata: -9999 },
    cuts: [{ name: 'a', regions: 30, outputs: ['labels', 'table'] }],
    schedule: { cron: '0 2 * * *' },
  };
  const yaml = 'inputs: a\noutput: out\ncuts:\n  - &a { name: a, alpha: 3 }\n  - <<: *a\n    name: b\n';
  const read = () => {
    try {
      expect(readJobFile(path).inputs.length).toBeGreaterThan(0);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      expect(error.message).toContain(path);
      expect(error.message).not.toContain('\n');
    }
  };
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(JSON.stringify(job), yaml), damage, (text, changes) => {
      writeFileSync(path, damaged(Buffer.from(text), changes));
      return capped(read);
    }),
    { seed: 13, numRuns: RUNS / 2 },
  );
});
