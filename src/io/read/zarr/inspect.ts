import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Spacing } from '../../../core/raster/placement.js';
import { MIB } from '../../../runtime/memory.js';
import { arrayAxes, namesOf, sizesAlong } from '../axes.js';
import { describeEncoding, type Encoding, isLongInteger, typeOf } from '../encoding.js';
import { statedFacts } from '../gdal-metadata.js';
import { SLAB_MEMORY } from '../kernel.js';
import { checkLimit, checkSize } from '../limits.js';
import { damaged, refuse } from '../refusals.js';
import { seriesIndex, seriesOf, seriesWarning } from '../series.js';
import type { BandFacts, Contents, ReadOptions } from '../source.js';
import { type Length, spacingIn, toSeconds } from '../spacing.js';
import type { Location } from '../store/open.js';
import { field, listImages, listIn, omeIn, pathBelow } from './images.js';
import { openNode, type ZarrArray } from './library.js';
import { ZarrStore } from './store.js';

const LARGEST_CHUNK = 2 ** 29;
/** From a server, up to this many chunks and bytes are on their way at once. */
const IN_FLIGHT = { chunks: 8, bytes: 8 * MIB };
/** What zarrita and a codec's WebAssembly take in a thread. */
const LIBRARY_BYTES = 16 * MIB;
const LETTERS: [RegExp, string][] = [
  [/^(t|time|frames?)$/i, 'T'],
  [/^(c|ch|channels?|bands?|s|rgba?)$/i, 'C'],
  [/^(z|depth|slices?)$/i, 'Z'],
  [/^(y|lat|latitude|rows?)$/i, 'Y'],
  [/^(x|lon|longitude|col(umn)?s?)$/i, 'X'],
];

function encodingOf(path: string, { dtype }: ZarrArray): Encoding {
  const [, kind, bits] = /^([uif])(?:int|nt|loat)(\d+)$/.exec(dtype === 'bool' ? 'uint8' : dtype) ?? [];
  if (!kind) refuse(path, `its samples are ${dtype}, which is not a number; name another array`);
  return { kind: kind as Encoding['kind'], bits: Number(bits), littleEndian: true };
}

/** A letter for each axis, if all are named, or typed as OME does, and no two alike. */
function lettersOf(axes: unknown[], count: number): string | undefined {
  const letters = axes.map((axis) => {
    const words = [field(axis, 'name') ?? axis, field(axis, 'type')].filter((word) => typeof word === 'string');
    return words.map((word) => LETTERS.find(([pattern]) => pattern.test(word))?.[1]).find(Boolean) ?? '';
  });
  const text = letters.join('');
  return axes.length === count && new Set(text).size === count && /X/.test(text) && /Y/.test(text) ? text : undefined;
}

function spacingOf(multiscale: unknown, axes: string, warnings: string[]): Spacing | undefined {
  const scales = [field(multiscale, 'datasets', 0), multiscale]
    .flatMap((owner) => listIn(owner, 'coordinateTransformations'))
    .filter((transform) => field(transform, 'type') === 'scale');
  const along = (letter: string): Length => {
    const axis = axes.indexOf(letter);
    const unit = field(multiscale, 'axes', axis, 'unit');
    if (typeof unit !== 'string' || scales.length === 0) return [Number.NaN, ''];
    const factors = scales.map((transform) => field(transform, 'scale', axis));
    return [factors.reduce<number>((all, factor) => all * (typeof factor === 'number' ? factor : Number.NaN), 1), unit];
  };
  return spacingIn([...'XYZ'].map(along), toSeconds(...along('T')), warnings);
}

/** Only by the conventions of xarray and GDAL is the fill value nodata. Elsewhere it is merely the commonest value. */
function factsOf({ attrs, fillValue }: ZarrArray, ome: unknown, channel: number): BandFacts {
  const number = (value: unknown): number | undefined =>
    typeof value === 'number' || typeof value === 'bigint' ? Number(value) : undefined;
  const label = field(ome, 'omero', 'channels', channel, 'label');
  const [scale, offset, stated] = ['scale_factor', 'add_offset', '_FillValue'].map((key) => number(field(attrs, key)));
  const isXarray = field(attrs, '_ARRAY_DIMENSIONS') && !field(ome, 'multiscales');
  const nodata = stated ?? (isXarray ? number(fillValue) : undefined);
  return statedFacts({ name: typeof label === 'string' ? label : undefined, scale, offset, nodata });
}

/** Refuses the layouts that zarrita would misread without a word. */
async function checkLayout(store: ZarrStore, name: string, { fillValue }: ZarrArray): Promise<void> {
  const { path, remote } = store.location;
  const metadata = JSON.parse(
    new TextDecoder().decode(await store.get(`${name}/${store.version === 3 ? 'zarr.json' : '.zarray'}`)),
  );
  const codecs = listIn(metadata, 'codecs');
  const wrapsShards = codecs.length > 1 && codecs.some((codec) => field(codec, 'name') === 'sharding_indexed');
  if (wrapsShards || typeof fillValue === 'string' || listIn(metadata, 'storage_transformers').length > 0)
    refuse(path, 'its codecs or its fill value are of a kind that is not read; save it again with the usual ones');
  // Early OME-Zarr put chunks into folders without saying so. They would all be missed, and the image be blank.
  const nested =
    !remote && store.version === 2 && statSync(join(path, name, '0'), { throwIfNoEntry: false })?.isDirectory();
  if (nested && metadata.dimension_separator !== '/')
    refuse(path, 'its chunks lie in folders, which its .zarray does not say; add "dimension_separator": "/" to that');
}

export async function inspectZarr(location: Location, options: ReadOptions): Promise<Contents> {
  const { path, remote } = location;
  const store = new ZarrStore(location);
  const root = await openNode(store, '');
  const images = await listImages(store, root);
  const image = images[seriesIndex(images.length, options)];
  const node = image ? await openNode(store, image) : root;
  const ome = node.kind === 'group' ? omeIn(node) : undefined;
  const multiscale = field(ome, 'multiscales', 0);
  // The first dataset has the full resolution.
  const name = node.kind === 'group' ? pathBelow(store, image, field(multiscale, 'datasets', 0)) : image;
  const array = node.kind === 'group' ? await openNode(store, name) : node;
  if (array.kind !== 'array') damaged(path, `${name} is not an array`);
  const { shape, chunks, attrs } = array;
  const areSizes = (sizes: number[]): boolean =>
    Array.isArray(sizes) && sizes.every((size) => Number.isSafeInteger(size) && size >= 0);
  if (!areSizes(shape) || !areSizes(chunks) || chunks.length !== shape.length || chunks.includes(0))
    damaged(path, 'its shape and its chunks do not agree');
  const encoding = encodingOf(path, array);
  await checkLayout(store, name, array);

  // Before version 0.3 an image had no axes, and always these five.
  const named = multiscale ? (field(multiscale, 'axes') ?? [...'tczyx']) : array.dimensionNames;
  const letters = lettersOf(listIn(named), shape.length);
  const from = multiscale ? 'its OME metadata' : 'the names of its dimensions';
  const { axes, axesFrom, warnings } = arrayAxes(
    path,
    shape,
    options,
    letters ? { axes: letters, axesFrom: from, warnings: [] } : undefined,
  );
  const size = sizesAlong(axes, shape);
  checkSize(path, size);
  const chunkBytes = chunks.reduce((a, b) => a * b, encoding.bits / 8);
  checkLimit(path, 'bytes in a chunk', chunkBytes, LARGEST_CHUNK);
  if (['_CRS', 'grid_mapping', 'proj:code', 'spatial:transform'].some((key) => field(attrs, key)))
    warnings.push('the georeferencing of a Zarr array is not read; gdal_translate makes a GeoTIFF that has it');
  const chunk = sizesAlong(
    axes,
    chunks.map((length, axis) => Math.min(length, shape[axis])),
  );
  const lanes = remote ? Math.max(1, Math.min(IN_FLIGHT.chunks, Math.floor(IN_FLIGHT.bytes / chunkBytes))) : 1;
  return {
    ...{ ...size, path, remote, axesFrom },
    format: multiscale ? 'ome-zarr' : 'zarr',
    layout: `${name && `${name}, `}${describeEncoding(encoding)}, chunks of ${chunks.join(' × ')}, (${namesOf(axes)})`,
    series: seriesOf(images.length, options),
    type: typeOf(encoding),
    longIntegers: isLongInteger(encoding),
    facts: Array.from({ length: size.channelCount }, (_, channel) => factsOf(array, ome, channel)),
    spacing: spacingOf(multiscale, axes, warnings),
    grain: { width: chunk.width, height: chunk.height, depth: chunk.depth },
    // A chunk is held as stored and as decoded, and each of those again inside its codec.
    decodeBytes: SLAB_MEMORY + LIBRARY_BYTES + (3 + 2 * lanes) * chunkBytes,
    warnings: [...seriesWarning(images.length, options), ...warnings],
    storage: { kind: 'zarr', array: name, axes, shape, chunks, encoding, lanes, token: randomUUID() },
  };
}
