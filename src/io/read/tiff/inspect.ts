import { describeEncoding, isLongInteger, typeOf } from '../encoding.js';
import { parseNumber, readMetadataTag } from '../gdal-metadata.js';
import { checkLimit, LIMITS } from '../limits.js';
import { heldAs } from '../nodata.js';
import { damaged } from '../refusals.js';
import { seriesOf } from '../series.js';
import type { BandFacts, Contents, ReadOptions } from '../source.js';
import type { ByteStore } from '../store/store.js';
import { imageJFields, isOffsetSigned, lengthOf } from './axes.js';
import { Directory, readTiffHeader, type Tiff } from './directory.js';
import { looksLikeGdal, type Page, readPage, signatureOf } from './page.js';
import { checkPages, listPages } from './pages.js';
import { georeferenceOf } from './placement.js';
import { spacingOf } from './resolution.js';
import { findStack, type Stack } from './stack.js';

const CIELAB = 8;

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

/** Whether any page has a mask. */
async function checkMasks(tiff: Tiff, directories: Float64Array): Promise<boolean> {
  let masked = false;
  for (let at = 1; at < directories.length; at += 2) {
    if (directories[at] === 0) continue;
    const { encoding } = await tiff.file.parse(() => readPage(new Directory(tiff, directories[at])));
    if (typeOf(encoding) !== 'u8') damaged(tiff.file.path, 'its mask has over 8 bits');
    masked = true;
  }
  return masked;
}

/** What the tags say about each channel. GDAL's are about the samples of one page. */
function factsOf({ axes }: Stack, { directory, samples }: Page): Pick<Contents, 'facts' | 'nodataValues'> {
  const nodata = parseNumber(directory.text('nodata'));
  const gdal = directory.count('gdalMetadata') > 0 ? readMetadataTag(directory.text('gdalMetadata')) : undefined;
  const facts = Array.from({ length: lengthOf(axes, 'C') * samples }, (_, channel): BandFacts => {
    const name = samples === 1 ? axes.names?.[channel] : undefined;
    return { ...gdal?.facts.get(channel), ...(name && { name }), nodata };
  });
  return { facts, nodataValues: gdal?.nodataValues };
}

/** All that the tags of the stack's first page say. */
function describe(stack: Stack, options: ReadOptions): Omit<Contents, 'grain' | 'decodeBytes' | 'storage'> & Details {
  const { axes, head, directories, onlyDirectory } = stack;
  const { directory } = head.page;
  const { tiff } = directory;
  const page = readPage(new Directory(tiff, onlyDirectory ?? directories[0]));
  const { width, height, samples, encoding } = page;
  const [channels, depth, frames] = [...'CZT'].map((letter) => lengthOf(axes, letter));
  checkLimit(tiff.file.path, 'bands', channels * samples, LIMITS.bands);
  const warnings: string[] = [];
  if (encoding.bits === 24 && encoding.kind !== 'f') {
    const writer = looksLikeGdal(page.directory) ? 'GDAL' : 'libtiff';
    warnings.push(`programs differ on the byte order of 24-bit integers; ${writer}'s is assumed`);
  }
  if (samples > 1 && lengthOf(axes) === 1 && /^[ZT]\d*YX$/.test(options.axes ?? ''))
    warnings.push(`it has one page, whose ${samples} samples are read as bands whatever ‘axes’ says`);
  const imageJ = imageJFields(head.description);
  const offsetSigned = isOffsetSigned(imageJ) && encoding.kind === 'u' && encoding.bits === 16 && samples === 1;
  // CIELAB's a and b are signed beside an unsigned L; with half the range added, all three differences are right.
  const lab =
    directory.integer('photometric', 1) === CIELAB &&
    encoding.kind === 'u' &&
    samples >= 3 &&
    [8, 16].includes(encoding.bits);
  const alphas = alphaSamples(page);
  const georeference = georeferenceOf(directory);
  return {
    path: tiff.file.path,
    format: axes.format,
    layout: describeLayout(page),
    axesFrom: lengthOf(axes) > 1 ? axes.from : undefined,
    series: seriesOf(stack.count, options),
    width,
    height,
    depth,
    frames,
    type: offsetSigned ? 'i16' : typeOf(encoding),
    longIntegers: isLongInteger(encoding),
    channelCount: channels * samples,
    alphas: Array.from({ length: channels }, (_, index) => alphas.map((sample) => index * samples + sample)).flat(),
    doubtfulAlpha: georeference !== undefined || looksLikeGdal(directory),
    ...factsOf(stack, head.page),
    georeference,
    spacing: axes.spacing ?? spacingOf(directory, imageJ, warnings),
    warnings,
    page,
    flipped: offsetSigned ? [0] : lab ? [1, 2] : [],
  };
}

interface Details {
  page: Page;
  flipped: number[];
}

export async function inspectTiff(file: ByteStore, options: ReadOptions): Promise<Contents> {
  const tiff = await file.parse(() => readTiffHeader(file));
  const warnings: string[] = [];
  const stack = await findStack(tiff, await listPages(tiff), options, warnings);
  const { directories, onlyDirectory } = stack;
  const hasMask = await checkMasks(tiff, directories);
  const { grain, decodeBytes, heldBytes } = await checkPages(tiff, onlyDirectory ? [onlyDirectory] : directories);
  const { page, flipped, ...contents } = await file.parse(() => describe(stack, options));
  const { type, channelCount, facts } = contents;
  const nodata = facts?.[0].nodata;
  return {
    ...contents,
    hasMask,
    grain,
    decodeBytes,
    warnings: [...warnings, ...contents.warnings],
    storage: {
      kind: 'tiff',
      directories,
      pagesPerPlane: channelCount / page.samples,
      samples: page.samples,
      onlyDirectory,
      signature: await file.parse(() => signatureOf(page.directory)),
      flipped,
      blank: (type[0] === 'f' ? nodata : heldAs(type, nodata)) ?? 0,
      streamBytes: decodeBytes + heldBytes * (channelCount / page.chunkSamples - 1 + Number(hasMask)),
    },
  };
}
