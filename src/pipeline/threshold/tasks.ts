// The two passes of a threshold cut over a block.
import { inflateSync } from 'node:zlib';
import { type Box, pixelCount } from '../../core/raster/box.js';
import { type LabelFile, storedLabels } from '../../io/result/labels.js';
import { deflate } from '../../io/write/deflate.js';
import { encodeWindow } from '../../io/write/encode.js';
import { joined } from '../../io/write/pack.js';
import type { Encoded, WriteTarget } from '../../io/write/target.js';
import { defineTask } from '../../runtime/task.js';
import { handOver, release } from '../../runtime/transfer.js';
import { labelBlock, readLinks, type Thresholds } from './links.js';
import { type Numbering, renumber } from './numbering.js';
import { type Blocks, type Summary, summarise } from './seams.js';

interface BlockTask {
  thresholds: Thresholds;
  frame: number;
  box: Box;
}

/** Also gives the links, compressed: if there is room to keep them, the maps are read only once. */
export const summariseLinks = defineTask(
  import.meta.url,
  'summariseLinks',
  async ({
    thresholds,
    frame,
    box,
    blocks,
  }: BlockTask & { blocks: Blocks }): Promise<{ summary: Summary; packedLinks: Uint8Array }> => {
    const links = await readLinks(thresholds, frame, box);
    const regions = labelBlock(links, box, thresholds.directions);
    const summary = summarise(blocks, box, links, regions);
    const packedLinks = joined(deflate(links, { sample: 1, row: box.width }));
    for (const array of [packedLinks, ...Object.values(summary)]) handOver(array);
    release(links);
    return { summary, packedLinks };
  },
);

interface WriteTask extends BlockTask {
  file: LabelFile;
  target: WriteTarget;
  packedLinks?: Uint8Array;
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
    packedLinks,
    numbering,
  }: WriteTask): Promise<{ encoded: Encoded; count: number }> => {
    const links = packedLinks
      ? inflateSync(packedLinks, { chunkSize: pixelCount(box) + 64 })
      : await readLinks(thresholds, frame, box);
    const regions = labelBlock(links, box, thresholds.directions);
    if (numbering) renumber(regions, numbering);
    const data = storedLabels(file, regions.labels);
    const encoded = encodeWindow(target, frame, { box, bands: 1, data });
    release(links, data);
    return { encoded, count: regions.count };
  },
);
