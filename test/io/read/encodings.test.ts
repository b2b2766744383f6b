import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/core/errors.js';
import { codeOf, isGeographic, KEY } from '../../../src/core/geo/geokeys.js';
import { groundOf } from '../../../src/core/geo/ground.js';
import { pixelCount, wholeBox } from '../../../src/core/raster/box.js';
import { openSource } from '../../../src/io/read/open.js';
import { spillBytes, spillSource } from '../../../src/io/read/spill.js';
import { warningsOf } from '../../../src/io/read/warnings.js';
import { readWindow } from '../../../src/io/read/window.js';
import { inlineRunner } from '../../../src/runtime/task.js';
import { temporaryFolder } from '../../support/cli.js';
import { describeNeeding } from '../../support/needs.js';
import { hasWriters, WRITERS, writeCases } from './cases.js';
import { expectPixels } from './pixels.js';

function expectPlace({ georeference }, { transform, code }) {
  const ground = groundOf(georeference);
  if (!transform) return expect(ground).toBeUndefined();
  const [x, dx, rx, y, ry, dy] = transform;
  for (const [column, row] of [
    [0, 0],
    [70, 0],
    [0, 45],
  ])
    expect(ground.place(column, row)).toEqual(
      [x + column * dx + row * rx, y + column * ry + row * dy].map((value) => expect.closeTo(value, 6)),
    );
  expect(codeOf(ground.keys, isGeographic(ground.keys) ? KEY.geographicType : KEY.projectedType) ?? null).toBe(code);
}

async function expectRefusal({ path, options, error }) {
  const failure = await openSource(path, options)
    .then((source) => readWindow(source, 0, wholeBox(source)))
    .catch((thrown) => thrown);
  expect(failure).toBeInstanceOf(InputError);
  expect(failure.message).toMatch(new RegExp(error));
  expect(failure.message).toContain(options?.mask ?? path);
}

describeNeeding(WRITERS, hasWriters, 'files from independent writers', () => {
  const scratch = temporaryFolder();
  for (const script of ['geotiff', 'stacks', 'pictures', 'gis', 'microscopy', 'zarrs'])
    describe(script, () => {
      for (const wanted of writeCases(script))
        it(wanted.name, async () => {
          if (wanted.error) return expectRefusal(wanted);
          const source = structuredClone(await openSource(wanted.path, wanted.options));
          const [frames, bands, depth, height, width] = wanted.shape;
          expect(source).toMatchObject({ type: wanted.type, frames, bands, depth, height, width, ...wanted.source });
          expect(source.warnings).toEqual(wanted.warning ? [expect.stringMatching(wanted.warning)] : []);
          if (wanted.place) expectPlace(source, wanted.place);
          await expectPixels(source, wanted);
          const noticed = warningsOf(source).slice(source.warnings.length);
          expect(noticed).toEqual(wanted.noticed ? [expect.stringMatching(wanted.noticed)] : []);
          const spilled = await spillSource(source, { runner: inlineRunner, memory: spillBytes(source), scratch });
          expect(pixelCount(spilled.grain)).toBe(1);
          await expectPixels(spilled, wanted);
        });
    });
});
