// One walk over a TIFF's directories, which tells pages from overviews and masks and finds a truncated file.
import { damaged } from '../file.js';
import { checkLimit, LIMITS } from '../limits.js';
import { decodeBytesOf, isPlain, pieceBytesOf } from './chunk.js';
import { Directory, type Tiff } from './directory.js';
import { allExtents, chunkCount, readPage, signatureOf } from './page.js';

const REDUCED = 1;
const MASK = 4;
const MOST_SUBDIRECTORIES = 256;

/** A directory at full resolution that is not a mask. */
export interface Entry {
  /** Its place in the file's chain of directories, overviews included. */
  number: number;
  offset: number;
  signature: string;
  /** Where its mask's directory is, or 0. */
  mask: number;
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
  directory.tiff.file.require(start, length);
}

function* directoriesOf(tiff: Tiff): Generator<[Directory, boolean]> {
  const seen = new Set<number>();
  for (let offset = tiff.firstDirectory; offset !== 0; ) {
    if (seen.has(offset)) damaged(tiff.file.path, 'its directories form a loop');
    checkLimit(tiff.file.path, 'pages', seen.add(offset).size, LIMITS.planes);
    const directory = new Directory(tiff, offset);
    yield [directory, false];
    for (const child of directory.integers('subDirectories', 0, MOST_SUBDIRECTORIES))
      if (child !== 0) yield [new Directory(tiff, child), true];
    offset = directory.next;
  }
}

export function listPages(tiff: Tiff): Entry[] {
  const [pages, below, lesser]: Entry[][] = [[], [], []];
  let [last, number]: [Entry | undefined, number] = [undefined, -1];
  const size = (signature: string): string => signature.split(' ', 3).join();
  for (const [directory, nested] of directoriesOf(tiff)) {
    const [role, signature] = [roleOf(directory), signatureOf(directory)];
    if (!nested) number++;
    const entry = { number, offset: directory.offset, signature, mask: 0 };
    if (role === 0) {
      (nested ? below : pages).push(entry);
      if (!nested || pages.length === 0) last = entry;
    } else if (role === MASK && last && size(signature) === size(last.signature)) {
      last.mask ||= entry.offset;
    } else {
      checkPresent(directory);
      if (!nested) lesser.push(entry);
    }
  }
  // A camera's first page is a thumbnail with the image below it; a file may also be all overviews, or a mask.
  return [pages, below, lesser].find(({ length }) => length > 0) ?? damaged(tiff.file.path, 'it has no TIFF directory');
}

interface Demands {
  grain: { width: number; height: number; depth: number };
  decodeBytes: number;
  /** What one chunk holds between two reads of its rows. */
  heldBytes: number;
}

/** Checks that every strip and tile of these directories lies in the file, and finds what reading them takes. */
export function checkPages(tiff: Tiff, offsets: Iterable<number>): Demands {
  const demands = { grain: { width: 1, height: 1, depth: 1 }, decodeBytes: 0, heldBytes: 0 };
  let chunks = 0;
  for (const offset of offsets) {
    const page = readPage(new Directory(tiff, offset));
    chunks += chunkCount(page);
    if (chunks > tiff.file.size)
      damaged(tiff.file.path, `${tiff.file.size} bytes cannot list ${chunks} strips or tiles`);
    for (const _ of allExtents(page));
    demands.decodeBytes = Math.max(demands.decodeBytes, decodeBytesOf(page));
    if (isPlain(page)) continue;
    demands.heldBytes = Math.max(demands.heldBytes, pieceBytesOf(page));
    demands.grain.width = Math.max(demands.grain.width, Math.min(page.chunkWidth, page.width));
    demands.grain.height = Math.max(demands.grain.height, Math.min(page.chunkHeight, page.height));
  }
  return demands;
}
