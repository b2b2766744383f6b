// The stage that makes atoms and their tree, in the way that ‘find’ names.
import { coveredArea } from '../../core/atoms/undone.js';
import { UsageError } from '../../core/errors.js';
import { pixelCount } from '../../core/raster/box.js';
import type { Spilled } from '../../io/read/spill.js';
import type { WorkContext } from '../../runtime/context.js';
import type { Computing } from '../compute.js';
import type { Need } from '../need.js';
import { type AtomHierarchy, readTree } from '../values/atoms.js';
import type { Atoms } from '../values/hierarchies.js';

interface Builder {
  need(threads: number): Need;
  build(context: WorkContext): Promise<AtomHierarchy & Spilled>;
}

async function builderFor({ source, connectivity, colour, smooth, tile, segment }: Computing): Promise<Builder> {
  if (segment && segment.find !== 'regions') {
    if (colour)
      throw new UsageError(`‘colour’ has no meaning for ‘find’ ${segment.find}; choose the stain with ‘bands’`);
    if (source.depth > 1 && connectivity !== 6)
      throw new UsageError(
        `‘find’ ${segment.find} searches a volume as a whole; for each slice by itself, give ‘stack’ planes`,
      );
    const { findNeed, buildFound } = await import('../find/find.js');
    const options = { ...segment, find: segment.find, connectivity, smooth, tile };
    return {
      need: (threads) => findNeed(source, options, threads),
      build: (context) => buildFound(source, options, context),
    };
  }
  const { mergeNeed, buildMerge } = await import('../merge/merge.js');
  const options = { connectivity, colour, smooth, tile, grain: segment?.grain };
  return {
    need: (threads) => mergeNeed(source, options, threads),
    build: (context) => buildMerge(source, options, context),
  };
}

export async function atomsNeed(computing: Computing, threads: number): Promise<Need> {
  return (await builderFor(computing)).need(threads);
}

export async function buildAtoms(computing: Computing, context: WorkContext): Promise<{ atoms: Atoms } & Spilled> {
  const { grid, frames, spilled } = await (await builderFor(computing)).build(context);
  const ground = computing.segment?.find === 'objects';
  const masked =
    computing.source.maskable && frames.some((frame) => coveredArea(readTree(frame, grid.path)) < pixelCount(grid));
  return { atoms: { grid, frames, ground, masked }, spilled };
}
