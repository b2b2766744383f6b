// Plain ImageJ, with no plug-in, opens what we write for a source that has no georeferencing.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { generate } from '../../../src/core/raster/generate.js';
import { openSource } from '../../../src/io/read/open.js';
import { writeRaster } from '../../../src/io/write/whole.js';
import { ROOT, temporaryFolder } from '../../support/cli.js';
import { describeNeeding, succeeds } from '../../support/needs.js';
import { inlineContext } from '../../support/results.js';

const JAR = '/usr/share/java/ij.jar';
const PLANE = { width: 70, height: 300, depth: 1, frames: 1, bands: 1, type: 'u8' };
const SPACING = { x: 0.13, y: 0.25, z: 1.5, unit: 'µm', frameSeconds: 2.5 };
const DIRECTIONS = ['right', 'down', 'next slice'];
const LABELS = { content: 'labels', nodata: 0 };
const PICTURE = { content: 'picture', bands: 3 };
/** Each layout, and what ImageJ must say of it besides its axes and values. */
const CASES = [
  [{}, { bits: 8, unit: 'pixel' }],
  [
    { ...LABELS, type: 'u16', spacing: { x: 2, y: 3, unit: 'nm' } },
    { bits: 16, spacing: [2, 3, 1, 0], unit: 'nm' },
  ],
  [
    { ...LABELS, type: 'u32', spacing: { x: 2, y: 2, unit: 'Å' } },
    { bits: 32, unit: 'Å' },
  ],
  [
    { ...LABELS, type: 'u32', depth: 3, spacing: SPACING },
    { spacing: [0.13, 0.25, 1.5, 2.5], unit: 'micron' },
  ],
  [{ ...LABELS, type: 'u16', frames: 3 }, {}],
  [{ bands: 2, bandNames: DIRECTIONS.slice(0, 2) }, {}],
  [{ bands: 4, type: 'f32', width: 1100 }, { bits: 32 }],
  [
    { bands: 3, bandNames: DIRECTIONS, depth: 4, frames: 2, type: 'u16', spacing: SPACING },
    { spacing: [0.13, 0.25, 1.5, 2.5] },
  ],
  [{ bands: 2, frames: 3, type: 'f32' }, {}],
  [
    { ...PICTURE, spacing: SPACING },
    { bits: 24, xyczt: [70, 300, 1, 1, 1], unit: 'micron' },
  ],
  [{ ...PICTURE, depth: 2, frames: 2 }, { bits: 8 }],
];

function openAll(folder) {
  const options = ['-Djava.awt.headless=true', '-Dfile.encoding=UTF-8', '-XX:TieredStopAtLevel=1', '-cp', JAR];
  const lines = execFileSync('java', [...options, join(ROOT, 'test/io/write/OpenInImageJ.java'), folder], {
    encoding: 'utf8',
  });
  return Object.fromEntries(
    lines
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .map((found) => [found.name, found]),
  );
}

describeNeeding('Debian’s imagej and a JDK', existsSync(JAR) && succeeds('javac', '-version'), 'ImageJ', () => {
  it('opens labels, maps and pictures with their values, axes and calibration', async () => {
    const [folder, expected] = [temporaryFolder(), {}];
    async function write(name, layout, options, also) {
      const { width, height, bands, depth, frames, type } = layout;
      // ImageJ holds 32-bit integers as floats, which are exact below 2²⁴.
      const data = Array.from({ length: frames }, (_, seed) =>
        generate('textured', { ...layout, seed }).map((value) => (type === 'u32' ? value % 2 ** 24 : value)),
      );
      await writeRaster(join(folder, name), layout, (frame) => data[frame], options, inlineContext());
      const digest = data.reduce((hash, one) => hash.update(Float64Array.from(one)), createHash('sha256'));
      expected[name] = { xyczt: [width, height, bands, depth, frames], digest: digest.digest('base64'), ...also };
    }
    for (const [index, [differences, also]] of CASES.entries())
      for (const compression of ['deflate', 'none']) {
        const [name, layout] = [`${index}-${compression}.tif`, { ...PLANE, ...differences }];
        // ImageJ reads the labels of planes only from an uncompressed file.
        const labelled = compression === 'none' && layout.bandNames && { lastLabel: layout.bandNames.at(-1) };
        await write(name, layout, { format: 'tiff', compression }, { ...also, ...labelled });
        const { width, height, bands, depth, frames, type } = layout;
        expect(await openSource(join(folder, name)), name).toMatchObject({ width, height, bands, depth, frames, type });
      }
    await write('labels.png', { ...PLANE, ...LABELS, type: 'u16' }, { format: 'png' }, { bits: 16 });
    await write('picture.png', { ...PLANE, ...PICTURE }, { format: 'png' }, { xyczt: [70, 300, 1, 1, 1] });
    expect(openAll(folder)).toMatchObject(expected);
  });
});
