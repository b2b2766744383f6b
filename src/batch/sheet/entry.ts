// What a card says of one image, from its result's meta.json.
import { join } from 'node:path';
import { hasThumbnail, thumbnailOf } from '../../core/picture/thumbnail.js';
import { pixelCount } from '../../core/raster/box.js';
import { describeImage, nounFor } from '../../core/wording.js';
import type { Meta } from '../../io/result/meta.js';
import { faultIn } from '../../io/result/validate.js';
import type { CutJob } from '../../pipeline/cut/request.js';
import { storedMeta } from '../stored.js';

/** One image of a batch: a result, or a failure. */
export interface Entry {
  /** The result's folder below the output folder, with forward slashes. */
  name: string;
  /** The size and the source's own samples, in words. */
  facts?: string;
  /** Over all slices and frames. */
  pixels?: number;
  seconds?: number;
  /** Of the first cut, over all frames, and what one of them is called. */
  regions?: number;
  noun?: string;
  /** Files of the result: a light picture, and the one to open from it. */
  picture?: string;
  enlarged?: string;
  error?: string;
}

/** An older result knows only the samples that were segmented, which are not the file's if it was prepared. */
export function describeSource({ image, source, options }: Meta): string {
  const { bands, type } = source.type || options.colour || options.smooth ? source : image;
  return describeImage({ ...image, bands, type });
}

function fileOfFirstCut({ cuts }: Meta, file: string): string {
  const name = (cuts as CutJob[] | undefined)?.[0]?.name;
  return name ? `${name}.${file}` : file;
}

/** The result's best picture for a card: contours over the source if that is light, and else the picture of W². */
export function pictureOf(meta: Meta): string | undefined {
  const [contours, mean] = ['contours.png', 'mean.png'].map((file) => fileOfFirstCut(meta, file));
  const whole = hasThumbnail(meta.image) ? [] : [contours, mean];
  return [thumbnailOf(contours), ...whole, 'preview.png'].find((file) => file in meta.files);
}

/** Nothing for a folder whose meta.json is not one of ours. */
export function readEntry(root: string, name: string): Entry | undefined {
  const meta = storedMeta(join(root, name));
  if (!meta || faultIn(meta)) return undefined;
  const { image, files, execution, regions, options } = meta;
  const [picture, contours] = [pictureOf(meta), fileOfFirstCut(meta, 'contours.png')];
  return {
    name,
    facts: describeSource(meta),
    pixels: pixelCount(image) * image.frames,
    seconds: execution?.timings?.total,
    regions: Array.isArray(regions) ? regions.reduce((sum, count) => sum + count, 0) : undefined,
    noun: nounFor(options.segment?.find),
    picture,
    enlarged: contours in files ? contours : picture,
  };
}
