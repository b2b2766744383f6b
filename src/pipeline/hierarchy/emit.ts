import { join } from 'node:path';
import { levelTypeOf } from '../../core/raster/grid.js';
import type { Source } from '../../io/read/source.js';
import type { StoredMap } from '../../io/result/meta.js';
import { mapFile, mapLayout, type Result } from '../../io/result/open.js';
import { numpyShape } from '../../io/write/layout.js';
import { createWriter, type RasterWriter } from '../../io/write/writer.js';
import type { WorkContext } from '../../runtime/context.js';
import { forEachLimited } from '../../runtime/task.js';
import { writeHierarchy } from './maps.js';
import { frameBytes, halvingBytes, WRITER_BYTES } from './memory.js';
import { hierarchiesIn, hierarchyType, usesWeights, wholeFrameOutputs } from './names.js';
import { checkRoom } from './stored.js';
import { writeTree } from './tree.js';
import { openWeights, weightsType } from './weights.js';

/**
 * Writes the tree and the hierarchies that `options.emit` names, from the maps of `mapsNeeded`. Each frame of each is one
 * job, and as many run at once as the memory holds. With threads to spare, each job is painted in two halves.
 */
export async function emitHierarchies(
  source: Source,
  result: Result,
  context: WorkContext,
): Promise<Record<string, StoredMap>> {
  const { image, options } = result.meta;
  const outputs = wholeFrameOutputs(options.emit);
  if (outputs.length === 0) return {};
  const weights = usesWeights(options)
    ? await openWeights(options.weights as string, image, options.connectivity)
    : undefined;
  const type = weights ? weightsType(weights) : levelTypeOf(image.type, image.bands, options.metric);

  const names = hierarchiesIn(options.emit);
  const reserved = names.length * WRITER_BYTES;
  const each = frameBytes(image, options, weights && { type, decodeBytes: weights.decodeBytes });
  checkRoom(source.path, `‘emit’ ${outputs.join(',')}`, image, reserved + each, context.memory);
  const lanes = Math.min(context.runner.threads, Math.floor((context.memory - reserved) / each));

  const maps: Record<string, StoredMap> = {};
  const writers = new Map<string, RasterWriter>();
  try {
    for (const name of names) {
      const layout = mapLayout(result.meta, 'edges', hierarchyType(name, type));
      const file = mapFile(name, options.format);
      maps[name] = { file, kind: 'edges', type: layout.type, shape: numpyShape(layout) };
      writers.set(
        name,
        await createWriter(join(result.folder, file), layout, options, { ...context, memory: WRITER_BYTES }),
      );
    }
    const jobs = Array.from({ length: image.frames }, (_, frame) => outputs.map((name) => ({ name, frame }))).flat();
    const busy = Math.min(lanes, jobs.length);
    const halve =
      2 * busy <= context.runner.threads && reserved + busy * (each + halvingBytes(image, options)) <= context.memory;
    await forEachLimited(jobs, lanes, async ({ name, frame }) => {
      context.signal?.throwIfAborted();
      if (name === 'tree') return context.runner.run(writeTree, { result, frame });
      await writeHierarchy({ result, name, frame, weights, halve }, writers.get(name) as RasterWriter, context.runner);
    });
    for (const writer of writers.values()) await writer.finish();
  } finally {
    for (const writer of writers.values()) await writer.abort();
  }
  return maps;
}
