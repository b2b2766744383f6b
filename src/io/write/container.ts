// What each format puts around its chunks, and beside its file.
import { bytesPerSample } from '../../core/raster/samples.js';
import type { WorkContext } from '../../runtime/context.js';
import { createDraft } from './file.js';
import { numpyShape, type RasterLayout } from './layout.js';
import { npyHeader } from './npy.js';
import { pngHead, pngTail } from './png.js';
import { writeLabelStyle, writePngPlacement } from './sidecars.js';
import { divide, isFlat, type WriteOptions, type WriteTarget } from './target.js';
import { TIFF_HEADER_BYTES, tiffEnding, tiffOpening } from './tiff.js';
import { createZarr } from './zarr.js';

export interface Container {
  target: WriteTarget;
  /** Present if what comes before the chunks depends on their facts, so that none can be stored until all are there. */
  begin?(facts: number[]): void;
  /** Stores the next chunk. */
  append(bytes: Uint8Array): void;
  /** Ends the file, and gives it its name. The facts are those of all chunks, in order. */
  commit(facts: number[], highest: number): Promise<void> | void;
  /** Does nothing after `commit`. */
  discard(): void;
}

function headOf(layout: RasterLayout, format: WriteOptions['format']): Uint8Array {
  if (format === 'npy') return npyHeader(layout.type, numpyShape(layout));
  if (format === 'png') return pngHead(layout, 8 * bytesPerSample(layout.type));
  return new Uint8Array(layout.georeference ? 0 : TIFF_HEADER_BYTES);
}

export function createContainer(
  path: string,
  layout: RasterLayout,
  options: WriteOptions,
  { onWarning }: WorkContext,
): Container {
  const { format } = options;
  if (format === 'zarr') return createZarr(path, layout, divide(layout, options));
  const { width, height, depth, frames, bands, type } = layout;
  const head = headOf(layout, format);
  const draft = createDraft(path);
  const target = { ...divide(layout, options), path: draft.path, start: head.length };
  const cloudOptimised = format === 'tiff' && layout.georeference;
  draft.size = head.length + (isFlat(target) ? width * height * depth * frames * bands * bytesPerSample(type) : 0);
  return {
    target,
    append: draft.append,
    discard: draft.discard,
    begin: cloudOptimised ? (facts) => draft.append(tiffOpening(layout, target, facts)) : undefined,
    async commit(facts, highest) {
      draft.overwrite(head, 0);
      if (format === 'png') draft.append(pngTail(facts));
      if (format === 'tiff' && !cloudOptimised) {
        const { header, directories } = tiffEnding(layout, target, facts, draft.size);
        draft.append(directories);
        draft.overwrite(header, 0);
      }
      draft.commit();
      if (format === 'png') await writePngPlacement(path, layout.georeference, { onWarning });
      if (target.findsHighest) writeLabelStyle(path, highest);
    },
  };
}
