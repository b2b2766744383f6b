// Which pages of a TIFF make the image, and in what order.
import { allocate, allocateShared } from '../../../core/raster/samples.js';
import { checkLimit, LIMITS } from '../limits.js';
import type { ReadOptions } from '../options.js';
import { damaged, refuse } from '../refusals.js';
import { seriesIndex, seriesWarning } from '../series.js';
import { requireBytes } from '../store/store.js';
import {
  type Axes,
  imageJAxes,
  imageJFields,
  lengthOf,
  plainAxes,
  planeAt,
  shapedAxes,
  withGivenAxes,
} from './axes.js';
import { isPlain } from './chunk.js';
import { Directory, type Tiff } from './directory.js';
import { isOme, omeAxes, omeImages } from './ome.js';
import { type Page, readPage } from './page.js';
import { forEachExtent, type PageList } from './pages.js';
import { slideAxes } from './slides.js';

/** A longer table of pages goes into shared memory, so that it is not copied into every task. */
const COPIED_PAGES = 64;

interface Arrangement {
  axes: Axes;
  /** The list's index of each page that the axes count. Without it, they follow the first and have no directories. */
  indices?: Int32Array;
  /** The page whose tags speak for the image. */
  head: Head;
  /** How many images the file holds. */
  count: number;
  /** Why other pages are left out, if that is worth a warning. */
  leftOut?: string;
}

interface Head {
  page: Page;
  description: string;
}

export interface Stack extends Omit<Arrangement, 'indices' | 'leftOut'> {
  /** As in `TiffStorage`. */
  directories: Float64Array;
  onlyDirectory?: number;
}

function readHead(tiff: Tiff, offset: number): Promise<Head> {
  return tiff.file.parse(() => {
    const directory = new Directory(tiff, offset);
    return { page: readPage(directory), description: directory.text('description') };
  });
}

/** Where a page's pixels start, if they are uncompressed rows, in one piece, after the directory. */
async function contiguousStart(page: Page): Promise<number | undefined> {
  if (!isPlain(page) || page.tiled) return undefined;
  let [start, end, joined] = [0, 0, true];
  await forEachExtent(page, (extent) => {
    joined &&= end === 0 || extent.start === end;
    start ||= extent.start;
    end = extent.start + extent.length;
  });
  return joined && start > page.directory.offset ? start : undefined;
}

function statedAxes({ page, description }: Head, pages: number): Axes | undefined {
  const { directory, width, height, samples } = page;
  const imageJ = imageJFields(description);
  if (imageJ) return imageJAxes(imageJ, pages, samples);
  const planes = directory.count('metaMorphPlanes');
  if (planes > 1 && pages === 1) return { ...plainAxes(planes), contiguous: true };
  return shapedAxes(description, width * height * samples, pages);
}

/** OME counts every directory of the chain, overviews too. */
async function arrangeByOme(
  list: PageList,
  first: Head,
  options: ReadOptions,
  warnings: string[],
): Promise<Arrangement | undefined> {
  const { tiff } = first.page.directory;
  const { path } = tiff.file;
  const images = omeImages(path, first.description);
  if (images.length === 0) {
    warnings.push('its OME-XML does not describe its pages, so they are read as frames');
    return undefined;
  }
  const indices = new Int32Array(list.numbers[list.length - 1] + 1).fill(-1);
  for (let index = list.length - 1; index >= 0; index--) indices[list.numbers[index]] = index;
  const chosen = seriesIndex(images.length, options);
  const image = images[chosen];
  const own = chosen > 0 ? (indices[Number(image.runs[0].attributes.IFD ?? 0)] ?? -1) : -1;
  const head = own < 0 ? first : await readHead(tiff, list.offsets[own]);
  const axes = omeAxes(path, image, indices.length, head.page.samples, warnings);
  return { axes, indices, head, count: images.length, leftOut: 'they belong to another series' };
}

/** Pages of one size and type make one image. */
async function arrangeByKind(
  list: PageList,
  first: Head,
  options: ReadOptions,
  warnings: string[],
): Promise<Arrangement> {
  const { tiff } = first.page.directory;
  const ofKind = (kind: number): Int32Array => {
    const indices = new Int32Array(list.length);
    let count = 0;
    for (let index = 0; index < list.length; index++) if (list.kinds[index] === kind) indices[count++] = index;
    return indices.subarray(0, count);
  };
  let indices = ofKind(0);
  const slide = await slideAxes(tiff, first.description, indices.length, (page) => list.offsets[indices[page]]);
  if (slide) return { axes: slide, indices, head: first, count: 1 };

  const count = list.signatures.size;
  const kind = seriesIndex(count, options);
  if (kind > 0) indices = ofKind(kind);
  const head = kind > 0 ? await readHead(tiff, list.offsets[indices[0]]) : first;
  const leftOut = `their size or type is not the first one's, ${list.signatureAt(0)}`;
  const axes = statedAxes(head, indices.length);
  if (axes) {
    const wanted = lengthOf(axes);
    if (wanted === indices.length) return { axes, indices, head, count, leftOut };
    if (axes.format === 'tiff' && wanted < indices.length) {
      warnings.push(`pages left out: ${indices.length - wanted} of ${indices.length}; they belong to another series`);
      return { axes, indices, head, count, leftOut: count > 1 ? leftOut : undefined };
    }
    const { height, rowBytes, samples, chunkSamples, down } = head.page;
    const start = axes.contiguous && list.length === 1 && (await contiguousStart(head.page));
    const pageBytes = (height * rowBytes * samples) / chunkSamples;
    // A page in several strips that ends with the file is one that was taken out, not a stack that was cut short.
    if (start && !(down > 1 && start + pageBytes === tiff.file.size)) {
      requireBytes(tiff.file, start, wanted * pageBytes);
      return { axes, head, count };
    }
    // Programs that take pages out of a stack often keep its description.
    warnings.push(`its description is of ${wanted} pages, but it has ${indices.length}, so they are read as frames`);
  }
  return { axes: plainAxes(indices.length), indices, head, count, leftOut };
}

/** See `TiffStorage.directories`. Also counts the pages of the list that are in the stack. */
function tabulate(path: string, list: PageList, axes: Axes, indices?: Int32Array): [Float64Array, number] {
  const [channels, depth, frames] = [...'CZT'].map((letter) => lengthOf(axes, letter));
  const directories = (lengthOf(axes) > COPIED_PAGES ? allocateShared : allocate)('f64', 2 * lengthOf(axes));
  const used = new Uint8Array(list.length);
  let first: number | undefined;
  for (let frame = 0, at = 0; frame < frames; frame++)
    for (let z = 0; z < depth; z++)
      for (let channel = 0; channel < channels; channel++, at += 2) {
        const plane = planeAt(axes, channel, z, frame);
        const number = axes.pages ? axes.pages[plane] : plane;
        const index = indices ? indices[number] : 0;
        if (!(index >= 0)) damaged(path, `page ${number + 1} of its stack is an overview`);
        first ??= index;
        if (list.kinds[index] !== list.kinds[first]) {
          const [usual, odd] = [first, index].map((page) => list.signatureAt(page));
          refuse(path, `its stack mixes pages of ${usual} and ${odd}; export the series again`);
        }
        directories[at] = indices ? list.offsets[index] : number;
        directories[at + 1] = indices ? list.masks[index] : 0;
        used[index] = 1;
      }
  return [directories, used.reduce((a, b) => a + b, 0)];
}

export async function findStack(tiff: Tiff, list: PageList, options: ReadOptions, warnings: string[]): Promise<Stack> {
  const { path } = tiff.file;
  const first = await readHead(tiff, list.offsets[0]);
  const ome = isOme(first.description) ? await arrangeByOme(list, first, options, warnings) : undefined;
  const { indices, leftOut, head, count, axes: stated } = ome ?? (await arrangeByKind(list, first, options, warnings));
  checkLimit(path, 'pages', lengthOf(stated), LIMITS.planes);
  const axes = withGivenAxes(path, stated, options);
  const [directories, used] = tabulate(path, list, axes, indices);
  if (leftOut && used < list.length && (count === 1 || options.series === undefined)) {
    const advice = seriesWarning(count, options).map((warning) => `; ${warning}`);
    warnings.push(`pages left out: ${list.length - used} of ${list.length}; ${leftOut}${advice}`);
  }
  return { axes, head, count, directories, onlyDirectory: indices ? undefined : head.page.directory.offset };
}
