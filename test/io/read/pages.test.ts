import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { LIMITS } from '../../../src/io/read/limits.js';
import { openSource } from '../../../src/io/read/open.js';
import { ROOT, temporaryFolder } from '../../support/cli.js';

const folder = temporaryFolder();
/** Width, height, bits, and the place and length of a strip: one pixel, which is the byte after the header. */
const TAGS = [
  [256, 1],
  [257, 1],
  [258, 8],
  [273, 8],
  [279, 1],
];

/** A chain of equal directories, whose last leads to the one numbered `backTo`, if that is given. */
function writeChain(name, count, tags, backTo) {
  const [first, size] = [10, 6 + 12 * tags.length];
  const directory = Buffer.alloc(size);
  directory.writeUInt16LE(tags.length);
  for (const [index, [tag, value]] of tags.entries())
    directory.set(new Uint8Array(Uint32Array.of(tag + (4 << 16), 1, value).buffer), 2 + 12 * index);
  const bytes = Buffer.alloc(first + count * size).fill(directory, first);
  bytes.write('II*\0\n\0\0\0\x07', 'latin1');
  for (let page = 1; page < count; page++) bytes.writeUInt32LE(first + page * size, first + page * size - 4);
  if (backTo !== undefined) bytes.writeUInt32LE(first + backTo * size, bytes.length - 4);
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

/** What opening a file gives in a process whose heap is too small for an object a page. */
function openInSmallHeap(path) {
  const script = `
    const { openSource } = await import('./dist/src/io/read/open.js');
    console.log(await openSource(process.argv[1]).then(({ frames }) => frames, ({ message }) => message));`;
  const flags = ['--max-old-space-size=16', '--input-type=module', '-e', script, path];
  return spawnSync(process.execPath, flags, { cwd: ROOT, encoding: 'utf8' }).stdout;
}

it('opens a TIFF of 150,000 pages in a small heap', () => {
  expect(openInSmallHeap(writeChain('many.tif', 150_000, TAGS))).toBe('150000\n');
});

it('refuses one page past the limit in a small heap', () => {
  expect(openInSmallHeap(writeChain('over.tif', LIMITS.planes + 1, []))).toMatch(/claims 4194305 pages/);
});

it.each([
  [1, 0],
  [2, 0],
  [700, 0],
  [700, 513],
  [700, 699],
])('finds the loop when page %i leads back to %i', async (count, backTo) => {
  await expect(openSource(writeChain('loop.tif', count, TAGS, backTo))).rejects.toThrow(/form a loop/);
});
