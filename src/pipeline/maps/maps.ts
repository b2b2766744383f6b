// Writes the maps that come straight from the engine, and the preview.
import { join } from 'node:path';
import { levelTypeOf } from '../../core/raster/grid.js';
import type { Source } from '../../io/read/source.js';
import type { StoredMap } from '../../io/result/meta.js';
import { mapFile, mapLayout, type Result } from '../../io/result/open.js';
import { numpyShape } from '../../io/write/layout.js';
import { createWriter, type RasterWriter } from '../../io/write/writer.js';
import type { ImageContext } from '../options.js';
import type { Plan } from '../plan.js';
import { createPreview } from '../preview/preview.js';
import type { MapName } from './block-tasks.js';
import { solveFrames } from './frames.js';

const KINDS: Record<MapName, StoredMap['kind']> = {
  w1: 'edges',
  w2: 'edges',
  gradient: 'edges',
  range: 'pixels',
  mask: 'pixels',
};

/** Writes those of `wanted` that are the engine's, and a mask if a pixel is masked; records them in the result's meta. */
export async function writeMaps(
  source: Source,
  { folder, meta }: Result,
  wanted: string[],
  plan: Plan,
  context: ImageContext,
): Promise<void> {
  const { image, options, execution } = meta;
  const { streamed } = execution;
  const level = levelTypeOf(image.type, image.bands, options.metric);
  const names = (Object.keys(KINDS) as MapName[]).filter((name) =>
    name === 'mask' ? source.maskable : wanted.includes(name),
  );
  const writing = { ...context, memory: plan.backlogBytes[streamed ? 'least' : 'most'] };
  const writers = new Map<MapName, RasterWriter>();
  try {
    for (const name of names) {
      const layout = mapLayout(meta, KINDS[name], name === 'mask' ? 'u8' : level);
      const file = mapFile(name, options.format);
      meta.maps[name] = { file, kind: KINDS[name], type: layout.type, shape: numpyShape(layout) };
      writers.set(name, await createWriter(join(folder, file), layout, options, writing));
    }
    const preview = wanted.includes('preview') ? createPreview(image) : undefined;
    const preparation = { colour: options.colour, smooth: options.smooth };
    const { masked, blocks, declined } = await solveFrames({
      source,
      preparation,
      plan,
      streamed,
      writers,
      preview,
      context,
    });

    if (!masked) delete meta.maps.mask;
    const finishing = [...writers].filter(([name]) => name in meta.maps).map(([, writer]) => writer.finish());
    const ends = await Promise.allSettled([...finishing, preview?.write(join(folder, 'preview.png'), context)]);
    for (const end of ends) if (end.status === 'rejected') throw end.reason;

    execution.blocks = blocks;
    if (blocks.gpu > 0) Object.assign(execution, { backend: blocks.cpu > 0 ? 'mixed' : 'gpu' });
    if (context.stage) execution.device = context.stage.device;
    if (declined.size > 0) execution.declined = [...declined];
  } finally {
    for (const writer of writers.values()) await writer.abort();
  }
}
