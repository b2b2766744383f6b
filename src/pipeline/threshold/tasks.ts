// The two passes of a threshold cut over a block.
import type { Box } from '../../core/raster/box.js';
import { type LabelFile, storedLabels } from '../../io/result/labels.js';
import type { Encoded } from '../../io/write/target.js';
import { defineTask } from '../../runtime/task.js';
import { handOver, release } from '../../runtime/transfer.js';
import { putWindow, type SinkTarget } from '../values/sink.js';
import { labelBlock, readLinks, type Thresholds } from './links.js';
import { type Numbering, renumber } from './numbering.js';
import { type Blocks, type Summary, summarise } from './seams.js';

interface BlockTask {
  thresholds: Thresholds;
  frame: number;
  box: Box;
}

/** Also gives the links: if there is room to keep them, the maps are read only once. */
export const summariseLinks = defineTask(
  import.meta.url,
  'summariseLinks',
  async ({
    thresholds,
    frame,
    box,
    blocks,
  }: BlockTask & { blocks: Blocks }): Promise<{ summary: Summary; links: Uint8Array }> => {
    const links = await readLinks(thresholds, frame, box);
    const regions = labelBlock(links, box, thresholds.directions);
    const summary = summarise(blocks, box, links, regions);
    for (const array of [links, ...Object.values(summary)]) handOver(array);
    return { summary, links };
  },
);

interface WriteTask extends BlockTask {
  /** Absent when the labels go to a raster. */
  file?: LabelFile;
  target: SinkTarget;
  links?: Uint8Array;
  /** Absent when the block is the whole frame. */
  numbering?: Numbering;
}

export const writeBlock = defineTask(
  import.meta.url,
  'writeBlock',
  async ({
    thresholds,
    frame,
    box,
    file,
    target,
    links: kept,
    numbering,
  }: WriteTask): Promise<{ encoded: Encoded; count: number }> => {
    const links = kept ?? (await readLinks(thresholds, frame, box));
    const regions = labelBlock(links, box, thresholds.directions);
    if (numbering) renumber(regions, numbering);
    const data = file ? storedLabels(file, regions.labels) : regions.labels;
    const encoded = putWindow(target, frame, { box, bands: 1, data });
    release(links, data);
    return { encoded, count: regions.count };
  },
);
