import { allocate, allocateShared } from '../../../core/raster/samples.js';
import { heldAs } from '../assemble.js';
import { describeEncoding, isLongInteger, typeOf } from '../encoding.js';
import { damaged, type InputFile, refuse } from '../file.js';
import { checkLimit, LIMITS } from '../limits.js';
import type { Contents } from '../source.js';
import { type Axes, imageJAxes, imageJFields, isOffsetSigned, regularAxes, shapedAxes } from './axes.js';
import { isPlain } from './chunk.js';
import { Directory, readTiffHeader } from './directory.js';
import { isOme, omeAxes } from './ome.js';
import { allExtents, looksLikeGdal, type Page, readPage } from './page.js';
import { georeferenceOf, spacingOf } from './placement.js';
import { checkPages, type Entry, listPages } from './survey.js';

const CIELAB = 8;
/** A longer table of pages goes into shared memory, so that it is not copied into every task. */
const COPIED_PAGES = 64;

/** The file's pages as a stack. Without `pages`, they follow the first one's pixels and have no directories. */
interface Stack {
  axes: Axes;
  pages?: Entry[];
}

function pageCount({ channels, depth, frames }: Axes): number {
  return channels * depth * frames;
}

/** Where a page's pixels start, if they are uncompressed rows, in one piece, after the directory. */
function contiguousStart(page: Page): number | undefined {
  if (!isPlain(page) || page.tiled) return undefined;
  let [start, end] = [0, 0];
  for (const extent of allExtents(page)) {
    if (end > 0 && extent.start !== end) return undefined;
    start ||= extent.start;
    end = extent.start + extent.length;
  }
  return start > page.directory.offset ? start : undefined;
}

function statedAxes({ directory, width, height, samples }: Page, description: string, pages: number): Axes | undefined {
  const imageJ = imageJFields(description);
  if (imageJ) return imageJAxes(imageJ, pages, samples);
  const planes = directory.count('metaMorphPlanes');
  if (planes > 1 && pages === 1) return { ...regularAxes('tiff', [['T', planes]]), contiguous: true };
  return shapedAxes(description, width * height * samples);
}

function arrange(first: Page, description: string, all: Entry[], warnings: string[]): Stack {
  const { file } = first.directory.tiff;
  const chain: Entry[] = [];
  for (const entry of all) chain[entry.number] ??= entry;
  const ome = isOme(description) && omeAxes(file.path, description, chain.length, first.samples, warnings);
  if (ome) return { axes: ome, pages: chain };
  const pages = all.filter(({ signature }) => signature === all[0].signature);
  const axes = statedAxes(first, description, pages.length);
  if (axes) {
    const wanted = pageCount(axes);
    if (wanted === pages.length || (axes.format === 'tiff' && wanted < pages.length)) return { axes, pages };
    const start = axes.contiguous && all.length === 1 && contiguousStart(first);
    const pageBytes = (first.height * first.rowBytes * first.samples) / first.chunkSamples;
    // A page in several strips that ends with the file is one that was taken out, not a stack that was cut short.
    if (start && !(first.down > 1 && start + pageBytes === file.size)) {
      file.require(start, wanted * pageBytes);
      return { axes };
    }
    // Programs that take pages out of a stack often keep its description.
    warnings.push(`its description is of ${wanted} pages, but it has ${pages.length}, so they are read as frames`);
  }
  return { axes: regularAxes('tiff', [['T', pages.length]]), pages };
}

/** See `TiffStorage.directories`. Also gives the pages that are in the stack. */
function tabulate(path: string, { axes, pages }: Stack): { directories: Float64Array; used: Entry[] } {
  const directories = (pageCount(axes) > COPIED_PAGES ? allocateShared : allocate)('f64', 2 * pageCount(axes));
  const used = new Set<Entry>();
  for (let frame = 0, at = 0; frame < axes.frames; frame++)
    for (let z = 0; z < axes.depth; z++)
      for (let channel = 0; channel < axes.channels; channel++) {
        const number = axes.pageAt(channel, z, frame);
        const entry = pages && (pages[number] ?? damaged(path, `page ${number + 1} of its stack is an overview`));
        directories[at++] = entry?.offset ?? number;
        directories[at++] = entry?.mask ?? 0;
        if (entry) used.add(entry);
      }
  return { directories, used: [...used] };
}

/** The samples of a pixel that are alpha. One at least is left as a band. */
function alphaSamples({ directory, samples }: Page): number[] {
  const extras = directory.count('extraSamples')
    ? directory.integers('extraSamples', 0, samples)
    : [directory.integer('matteing', 0)];
  return extras
    .flatMap((kind, index) => (kind === 1 || kind === 2 ? [samples - extras.length + index] : []))
    .filter((sample) => sample > 0);
}

function describeLayout(page: Page): string {
  const { encoding, codec, predictor, tiled, chunkWidth, chunkHeight, samples, chunkSamples, directory } = page;
  const traits = [
    directory.tiff.big && 'BigTIFF',
    describeEncoding(encoding),
    tiled
      ? `tiles of ${chunkWidth} × ${chunkHeight}`
      : `strips of ${chunkHeight} ${chunkHeight === 1 ? 'row' : 'rows'}`,
    samples > chunkSamples && 'planar',
    codec === 'none' ? 'uncompressed' : codec,
    predictor && `predictor ${directory.integer('predictor', 1)}`,
  ];
  return traits.filter(Boolean).join(', ');
}

export function inspectTiff(file: InputFile): Contents {
  const { path } = file;
  const tiff = readTiffHeader(file);
  const all = listPages(tiff);
  const directory = new Directory(tiff, all[0].offset);
  const first = readPage(directory);
  const description = directory.text('description');
  const warnings: string[] = [];
  const stack = arrange(first, description, all, warnings);
  const { axes } = stack;
  checkLimit(path, 'pages', pageCount(axes), LIMITS.planes);
  const { directories, used: listed } = tabulate(path, stack);
  const used = stack.pages ? listed : all;
  const { signature } = used[0];
  const odd = used.find((entry) => entry.signature !== signature);
  if (odd) refuse(path, `its stack mixes pages of ${signature} and ${odd.signature}; export the series again`);
  if (used.length < all.length) {
    const why =
      axes.format === 'ome-tiff' || all.every((entry) => entry.signature === signature)
        ? 'they belong to another series'
        : `their size or type is not the first one's, ${signature}`;
    warnings.push(`pages left out: ${all.length - used.length} of ${all.length}; ${why}`);
  }
  const masks = used.flatMap(({ mask }) => mask || []);
  for (const mask of masks)
    if (typeOf(readPage(new Directory(tiff, mask)).encoding) !== 'u8') damaged(path, 'its mask has over 8 bits');
  const { grain, decodeBytes, heldBytes } = checkPages(tiff, [...used.map(({ offset }) => offset), ...masks]);

  const page = used[0] === all[0] ? first : readPage(new Directory(tiff, used[0].offset));
  const { width, height, samples, encoding } = page;
  if (encoding.bits === 24 && encoding.kind !== 'f') {
    const writer = looksLikeGdal(page.directory) ? 'GDAL' : 'libtiff';
    warnings.push(`programs differ on the byte order of 24-bit integers; ${writer}'s is assumed`);
  }
  const imageJ = imageJFields(description);
  const offsetSigned = isOffsetSigned(imageJ) && encoding.kind === 'u' && encoding.bits === 16 && samples === 1;
  // CIELAB's a and b are signed beside an unsigned L; with half the range added, all three differences are right.
  const lab =
    directory.integer('photometric', 1) === CIELAB &&
    encoding.kind === 'u' &&
    samples >= 3 &&
    [8, 16].includes(encoding.bits);
  const type = offsetSigned ? 'i16' : typeOf(encoding);
  const stated = directory.text('nodata').trim();
  const nodata = stated === '' ? undefined : Number(stated.replace(/inf.*/i, 'Infinity').replace(',', '.'));
  const alphas = alphaSamples(page);
  return {
    path,
    format: axes.format,
    layout: describeLayout(page),
    width,
    height,
    depth: axes.depth,
    frames: axes.frames,
    type,
    longIntegers: isLongInteger(encoding),
    channelCount: axes.channels * samples,
    alphas: Array.from({ length: axes.channels }, (_, index) =>
      alphas.map((sample) => index * samples + sample),
    ).flat(),
    nodata,
    hasMask: masks.length > 0,
    georeference: georeferenceOf(directory),
    spacing: axes.spacing ?? spacingOf(directory, imageJ),
    grain,
    decodeBytes,
    warnings,
    storage: {
      kind: 'tiff',
      directories,
      pagesPerPlane: axes.channels,
      samples,
      onlyDirectory: stack.pages ? undefined : directory.offset,
      signature,
      flipped: offsetSigned ? [0] : lab ? [1, 2] : [],
      blank: (type[0] === 'f' ? nodata : heldAs(type, nodata)) ?? 0,
      streamBytes:
        decodeBytes + heldBytes * ((axes.channels * samples) / page.chunkSamples - 1 + Math.sign(masks.length)),
    },
  };
}
