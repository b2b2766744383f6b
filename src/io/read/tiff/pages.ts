// The walks over a TIFF's directories, which tell pages from overviews and masks and find a truncated file. A file may
// have millions of pages, so each takes a few numbers and no object.
import type { Shape } from '../../../core/raster/box.js';
import { checkLimit, LIMITS } from '../limits.js';
import { damaged } from '../refusals.js';
import { requireBytes } from '../store/store.js';
import { decodeBytesOf, FETCH_BYTES, isPlain, pieceBytesOf } from './chunk.js';
import { Directory, nextDirectory, type Tiff } from './directory.js';
import { chunkCount, type Extent, extentsOf, type Page, readPage, signatureOf } from './page.js';

const REDUCED = 1;
const MASK = 4;
const MOST_SUBDIRECTORIES = 256;
/** Pages of any further size or type count as one kind. */
const MOST_KINDS = 4096;
const LINKS_AT_ONCE = 256;
const EXTENTS_AT_ONCE = 2 ** 14;

/** The directories at full resolution that are not masks, as columns. */
export class PageList {
  length = 0;
  /** Each page's place in the file's chain of directories, overviews included. */
  readonly numbers: Uint32Array;
  readonly offsets: Float64Array;
  /** Where its mask's directory is, or 0. */
  readonly masks: Float64Array;
  /** Pages of one size and type have one kind. Kinds count from 0, in the order in which they first come. */
  readonly kinds: Uint16Array;
  readonly signatures = new Map<string, number>();

  constructor(room: number) {
    this.numbers = new Uint32Array(room);
    this.offsets = new Float64Array(room);
    this.masks = new Float64Array(room);
    this.kinds = new Uint16Array(room);
  }

  add(number: number, offset: number, signature: string): void {
    if (this.length === this.offsets.length) return;
    if (!this.signatures.has(signature) && this.signatures.size < MOST_KINDS)
      this.signatures.set(signature, this.signatures.size);
    this.numbers[this.length] = number;
    this.offsets[this.length] = offset;
    this.kinds[this.length++] = this.signatures.get(signature) ?? MOST_KINDS;
  }

  signatureAt(index: number): string {
    return [...this.signatures.keys()][this.kinds[index]] ?? 'another size';
  }
}

/** Follows only the links, so that a file past the limit is refused quickly. Loops are found by Brent's method (1980). */
async function countDirectories(tiff: Tiff): Promise<number> {
  const { file } = tiff;
  let [offset, count, landmark] = [tiff.firstDirectory, 0, 0];
  while (offset !== 0)
    await file.parse(() => {
      do {
        const next = nextDirectory(tiff, offset);
        if ((count & (count - 1)) === 0) landmark = offset;
        if (next === landmark) damaged(file.path, 'its directories form a loop');
        checkLimit(file.path, 'pages', ++count, LIMITS.planes);
        offset = next;
      } while (offset !== 0 && count % LINKS_AT_ONCE !== 0);
    });
  return count;
}

function roleOf(directory: Directory): number {
  const old = directory.integer('oldSubfileType', 1) === 2 ? REDUCED : 0;
  return (
    (directory.integer('subfileType', old) & (REDUCED | MASK)) | (directory.integer('photometric', 1) === 4 ? MASK : 0)
  );
}

/** For a directory that will not be read, whose pixels may be of any kind: they must at least be there. */
function checkPresent(directory: Directory): void {
  const tiled = directory.count('tileOffsets') > 0;
  const last = Math.max(0, directory.count(tiled ? 'tileOffsets' : 'stripOffsets') - 1);
  const [start = 0] = directory.integers(tiled ? 'tileOffsets' : 'stripOffsets', last, 1);
  const [length = 0] = directory.integers(tiled ? 'tileByteCounts' : 'stripByteCounts', last, 1);
  requireBytes(directory.tiff.file, start, length);
}

export async function listPages(tiff: Tiff): Promise<PageList> {
  const { file } = tiff;
  const count = await countDirectories(tiff);
  const [pages, below, lesser] = [count, count + MOST_SUBDIRECTORIES, count].map((room) => new PageList(room));
  const sizeIn = (signature: string): string => signature.split(' ', 3).join();
  /** The page that a mask would belong to. */
  let last: { list: PageList; index: number; signature: string } | undefined;

  /** Peeks at all that it needs before it changes a list, since it may be run again. */
  function take(offset: number, number: number, nested: boolean): [next: number, children: number[]] {
    const directory = new Directory(tiff, offset);
    const [role, signature] = [roleOf(directory), signatureOf(directory)];
    const children = nested ? [] : directory.integers('subDirectories', 0, MOST_SUBDIRECTORIES);
    if (role === 0) {
      const list = nested ? below : pages;
      if (!nested || pages.length === 0) last = { list, index: list.length, signature };
      list.add(number, offset, signature);
    } else if (role === MASK && last && sizeIn(signature) === sizeIn(last.signature)) {
      last.list.masks[last.index] ||= offset;
    } else {
      checkPresent(directory);
      if (!nested && pages.length === 0) lesser.add(number, offset, signature);
    }
    return [directory.next, children];
  }
  for (let number = 0, offset = tiff.firstDirectory; number < count; number++) {
    const [next, children] = await file.parse(() => take(offset, number, false));
    for (const child of children) if (child !== 0) await file.parse(() => take(child, number, true));
    offset = next;
  }
  // A camera's first page is a thumbnail with the image below it; a file may also be all overviews, or a mask.
  return [pages, below, lesser].find(({ length }) => length > 0) ?? damaged(file.path, 'it has no TIFF directory');
}

/** Visits every extent of a page, in order. */
export async function forEachExtent(page: Page, visit: (extent: Extent) => void): Promise<void> {
  const count = chunkCount(page);
  for (let first = 0; first < count; first += EXTENTS_AT_ONCE) {
    const length = Math.min(EXTENTS_AT_ONCE, count - first);
    for (const extent of await page.directory.tiff.file.parse(() => extentsOf(page, first, length))) visit(extent);
  }
}

interface Demands {
  grain: Shape;
  decodeBytes: number;
  /** What one chunk holds between two reads of its rows. */
  heldBytes: number;
}

/** Checks that every strip and tile of these directories lies in the file, and finds what reading them takes. */
export async function checkPages(tiff: Tiff, offsets: Iterable<number>): Promise<Demands> {
  const { file } = tiff;
  const demands = { grain: { width: 1, height: 1, depth: 1 }, decodeBytes: 0, heldBytes: 0 };
  let [chunks, longest] = [0, FETCH_BYTES];
  for (const offset of offsets) {
    if (offset === 0) continue;
    const page = await file.parse(() => readPage(new Directory(tiff, offset)));
    chunks += chunkCount(page);
    if (chunks > file.size) damaged(file.path, `${file.size} bytes cannot list ${chunks} strips or tiles`);
    await forEachExtent(page, ({ length }) => {
      if (length > longest && !isPlain(page)) longest = length;
    });
    // What is fetched arrives in parts, which are then joined.
    const fetched = file.fetches ? longest : 0;
    demands.decodeBytes = Math.max(demands.decodeBytes, decodeBytesOf(page) + 3 * fetched);
    if (!isPlain(page) || file.fetches)
      demands.grain.width = Math.max(demands.grain.width, Math.min(page.chunkWidth, page.width));
    if (isPlain(page)) continue;
    demands.heldBytes = Math.max(demands.heldBytes, pieceBytesOf(page) + fetched);
    demands.grain.height = Math.max(demands.grain.height, Math.min(page.chunkHeight, page.height));
  }
  return demands;
}
