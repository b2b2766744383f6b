// `npm run generate -- KIND WxH[xD] TYPE FILE`: writes a seeded image of any size, a few tiles at a time.
import { rmSync } from 'node:fs';
import { gridBoxes } from '../src/core/raster/box.js';
import { generate, IMAGE_KINDS, type ImageKind } from '../src/core/raster/generate.js';
import { SAMPLE_TYPES, type SampleType } from '../src/core/raster/samples.js';
import { encodeWindow } from '../src/io/write/encode.js';
import { writeGrain } from '../src/io/write/layout.js';
import { createWriter } from '../src/io/write/writer.js';
import { MIB } from '../src/runtime/memory.js';
import { inlineRunner } from '../src/runtime/task.js';

const [kind, size = '', type, path] = process.argv.slice(2) as [ImageKind, string, SampleType, string];
if (!IMAGE_KINDS.includes(kind) || !/^\d+x\d+(x\d+)?$/.test(size) || !SAMPLE_TYPES.includes(type) || !path) {
  console.error(`usage: npm run generate -- ${IMAGE_KINDS.join('|')} WxH[xD] ${SAMPLE_TYPES.join('|')} FILE.tif|.npy`);
  process.exit(2);
}

const [width, height, depth = 1] = size.split('x').map(Number);
const layout = { width, height, depth, type, frames: 1, bands: 1 };
const context = { runner: inlineRunner, memory: 64 * MIB, scratch: `${path}.scratch` };
const writer = await createWriter(
  path,
  layout,
  { format: path.endsWith('.npy') ? 'npy' : 'tiff', compression: 'deflate' },
  context,
);
for (const box of gridBoxes(layout, { ...writeGrain(layout), width }))
  await writer.add(encodeWindow(writer.target, 0, { box, bands: 1, data: generate(kind, layout, box) }));
await writer.finish();
rmSync(context.scratch, { recursive: true, force: true });
