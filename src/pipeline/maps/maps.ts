// The stage that makes the engine's maps: W¹, W², the gradient, the per-pixel range, the mask and the preview.
import { levelTypeOf } from '../../core/raster/grid.js';
import type { Source } from '../../io/read/source.js';
import { createPreview } from '../preview/preview.js';
import type { ResultDraft } from '../result-draft.js';
import { edgesSpec } from '../values/edges.js';
import { gridOf } from '../values/grid.js';
import { createRaster } from '../values/raster.js';
import type { Sink } from '../values/sink.js';
import type { MapName } from './block-tasks.js';
import { type MapsContext, solveFrames, type Tally } from './frames.js';
import type { Plan } from './plan.js';

export const ENGINE_MAPS: MapName[] = ['w1', 'w2', 'gradient', 'range'];

/** Gives the held maps by name, with `mask` among them if a pixel is masked. The written ones go into `draft`. */
export async function computeMaps(
  source: Source,
  plan: Plan,
  context: MapsContext,
  draft?: ResultDraft,
): Promise<{ maps: Record<string, Source>; tally: Tally }> {
  const { written, held, connectivity, metric } = plan.request;
  const grid = gridOf(source, connectivity);
  const level = levelTypeOf(plan.problem.type, plan.problem.bands, metric);
  const writing = { ...context, memory: plan.backlogBytes[context.streamed ? 'least' : 'most'] };
  const sinks = new Map<MapName, Sink>();
  const isHeld = (name: MapName): boolean => (name === 'mask' ? held.length > 0 : held.includes(name));
  try {
    for (const name of [...ENGINE_MAPS, ...(source.maskable ? (['mask'] as const) : [])]) {
      const kind = name === 'mask' || name === 'range' ? 'pixels' : 'edges';
      const spec = name === 'mask' ? { ...grid, type: 'u8' as const, bands: 1 } : edgesSpec(grid, level);
      const writer =
        name === 'mask' || written.includes(name) ? await draft?.beginMap(name, kind, spec.type, writing) : undefined;
      // When memory is short, a map that has a file of its own is read back from there.
      const raster = isHeld(name) && !(writer && context.streamed) ? createRaster(spec, context) : undefined;
      if (writer || raster) sinks.set(name, { writer, raster });
    }
    const preview = draft && written.includes('preview') ? createPreview(grid) : undefined;
    const tally = await solveFrames({ source, plan, sinks, preview, context });

    const made = [...sinks].filter(([name]) => name !== 'mask' || tally.masked);
    const finishing = made.map(([name, { writer }]) => writer && draft?.finishMap(name, writer));
    const ends = await Promise.allSettled([
      ...finishing,
      draft && preview?.write(draft.pathOf('preview.png'), context),
    ]);
    for (const end of ends) if (end.status === 'rejected') throw end.reason;

    const maps: Record<string, Source> = {};
    for (const [name, { raster }] of made)
      if (isHeld(name)) maps[name] = raster ?? (await (draft as ResultDraft).openMap(name));
    return { maps, tally };
  } finally {
    for (const { writer } of sinks.values()) await writer?.abort();
  }
}
