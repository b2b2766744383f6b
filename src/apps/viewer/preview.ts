// A result's picture, for its card and for the moment before its tiles come.
import { randomUUID } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { cutResult } from '../../api/cut-result.js';
import type { Working } from '../../api/work.js';
import { pictureOf } from '../../batch/sheet/entry.js';
import { hasThumbnail, thumbnailOf } from '../../core/picture/thumbnail.js';
import { pixelCount } from '../../core/raster/box.js';
import { loadSharp } from '../../io/read/sharp.js';
import { openResult, type Result } from '../../io/result/open.js';
import { isStack } from '../../io/write/layout.js';
import { findSource } from '../../pipeline/cut/find-source.js';
import { writeOutputs } from '../../pipeline/outputs/outputs.js';
import { whereOf } from '../../pipeline/stored.js';
import { MIB } from '../../runtime/memory.js';
import { createLanes } from '../../runtime/task.js';
import { labelsFileOf, mainCut } from './held.js';
import { RecentCache } from './page/cache.js';
import type { Reply } from './reply.js';
import { fileWithin, type Viewing } from './results.js';
import { readStoredLabels } from './stored-labels.js';

const CARD_SIDE = 560;
/** A card is not worth cutting a larger image for, unless it is one of atoms, whose cut costs little. */
const MOST_DRAWN_PIXELS = 2 ** 22;
const KEPT_BYTES = 32 * MIB;

function forCard(picture: Uint8Array): Promise<Uint8Array> {
  const shrunk = loadSharp()(picture).resize(CARD_SIDE, CARD_SIDE, { fit: 'inside', withoutEnlargement: true });
  return shrunk.jpeg({ quality: 85, chromaSubsampling: '4:4:4' }).toBuffer();
}

export function createPreviews(
  { root, source, context }: Viewing,
  working: Working,
): (name: string, small: boolean, signal: AbortSignal) => Promise<Reply> {
  const drawn = new RecentCache<Uint8Array>(KEPT_BYTES, ({ length }) => length);
  const inTurn = createLanes(1);

  /** The contours of a cut that was written with none. */
  async function draw(result: Result, name: string, signal: AbortSignal): Promise<Uint8Array | undefined> {
    const { image, atoms } = result.meta;
    const cut = mainCut(result);
    if (!cut || (!atoms && pixelCount(image) * image.frames > MOST_DRAWN_PIXELS)) return undefined;
    const key = JSON.stringify([result.folder, result.meta.execution, cut]);
    const folder = join(context.scratch, randomUUID());
    const contours = join(folder, isStack(image) ? 'contours.tif' : 'contours.png');
    return (
      drawn.get(key) ??
      inTurn(async () => {
        const labels = !atoms && labelsFileOf(result);
        if (labels) {
          await fileWithin(root, name, labels);
          const drawing = { ...context, scratch: folder, signal };
          const [labelling, found] = [
            await readStoredLabels(result, labels, drawing),
            await findSource(result, source),
          ];
          await writeOutputs(labelling, { contours }, { shown: found.source, thumbnail: true }, drawing);
        } else
          await cutResult(result, { ...whereOf(cut), source, thumbnail: true }, { contours }, { ...working, signal });
        return drawn.set(key, await forCard(await readFile(hasThumbnail(image) ? thumbnailOf(contours) : contours)));
      }).finally(() => rm(folder, { recursive: true, force: true }))
    );
  }

  return async (name, small, signal) => {
    await fileWithin(root, name, 'meta.json');
    const result = await openResult(join(root, name));
    const file = pictureOf(result.meta) ?? 'preview.png';
    // The stored picture stands in if the source has gone.
    const contours = small && !file.includes('contours.') && (await draw(result, name, signal).catch(() => undefined));
    if (contours) return { type: 'image/jpeg', body: contours };
    const body = await readFile(await fileWithin(root, name, file));
    if (file.endsWith('.jpg')) return { type: 'image/jpeg', body };
    return small ? { type: 'image/jpeg', body: await forCard(body) } : { type: 'image/png', body };
  };
}
