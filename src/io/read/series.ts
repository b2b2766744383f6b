// A file may hold several images, such as the positions of a microscope's stage.
import type { ReadOptions, Source } from './source.js';

/** The index of the image to read. A number past the last is refused when the source is assembled. */
export function seriesIndex(count: number, { series }: ReadOptions): number {
  return typeof series === 'number' && series <= count ? series - 1 : 0;
}

export function seriesOf(count: number, options: ReadOptions): Source['series'] {
  return count > 1 ? { number: seriesIndex(count, options) + 1, count } : undefined;
}

export function seriesWarning(count: number, { series }: ReadOptions): string[] {
  if (count === 1 || series !== undefined) return [];
  return [`only the first of its ${count} images is read, unless ‘series’ is given a number or all`];
}
