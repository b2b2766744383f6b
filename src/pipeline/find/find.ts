// The hierarchies of objects and of cells. Each frame takes these steps, and no step depends on the blocks:
//
//   means of bins → sizes from a sample → (objects: marks) → basins → one graph → merges
//      by block          one task           by block       by block    in the caller
import { cellTree } from '../../core/find/cells.js';
import { sidesOf } from '../../core/find/fields.js';
import { type Coarse, coarseGrid } from '../../core/find/ground.js';
import { joinBasins } from '../../core/find/join.js';
import { objectTree } from '../../core/find/necks.js';
import { type Box, gridBoxes, pixelCount, wholeBox } from '../../core/raster/box.js';
import { type Bytes, createBytes, readBytes, writeBytes } from '../../io/bytes.js';
import { memorySource } from '../../io/read/memory.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import type { WorkContext } from '../../runtime/context.js';
import { allocateFor, defineTask, forEachLimited, inlineRunner } from '../../runtime/task.js';
import { tooLittleMemory } from '../need.js';
import { type AtomFrame, type AtomHierarchy, finishAtoms } from '../values/atoms.js';
import { gridOf } from '../values/grid.js';
import { createBits, joinTables } from '../values/packed.js';
import { createRaster } from '../values/raster.js';
import { blockShape, type FindOptions, findNeed, GRAPH_BYTES, guideOf, pitchOf, workBytes } from './layout.js';
import {
  averageBlock,
  type BlockAtoms,
  estimateFrameObjects,
  estimateFrameWalls,
  markBlock,
  partCells,
  partObjects,
  repackBlock,
  type Scene,
} from './tasks.js';

export { type FindOptions, findNeed };

/** A copy that every task reads without its being sent along. */
function shared(coarse: Coarse, { runner }: WorkContext): Coarse {
  if (runner.inline) return coarse;
  const values = allocateFor(runner, 'f32', coarse.values.length);
  values.set(coarse.values);
  return { ...coarse, values };
}

/** Gives a function that runs one of `passes` over all blocks, as many at a time as memory allows. */
function blockPasses(source: Source, options: FindOptions, passes: number, context: WorkContext) {
  const boxes = [...gridBoxes(source, blockShape(source, options))];
  const { least, arenas } = findNeed(source, options, context.runner.threads);
  const room = context.memory - least - arenas;
  const lanes = Math.max(1, Math.min(context.runner.threads, 1 + Math.floor(room / workBytes(source, options).lane)));
  let done = 0;
  return async <Outcome>(work: (box: Box) => Promise<Outcome>): Promise<Outcome[]> => {
    const outcomes: Outcome[] = [];
    await forEachLimited(boxes.entries(), lanes, async ([index, box]) => {
      context.signal?.throwIfAborted();
      outcomes[index] = await work(box);
      context.onProgress?.((0.9 * ++done) / (passes * boxes.length));
    });
    return outcomes;
  };
}

/** The number of basins is known only once they are found. This stops a frame that has far more than was planned for. */
function graphGuard(source: Source, context: WorkContext): (atoms: BlockAtoms) => BlockAtoms {
  let [bytes, pixels] = [0, 0];
  return (atoms) => {
    const { basins, contacts } = atoms.graph;
    bytes += GRAPH_BYTES.basin * basins.area.length + GRAPH_BYTES.contact * contacts.length.length;
    for (const { areas } of atoms.tables) pixels += areas.reduce((sum, area) => sum + area, 0);
    if (bytes <= context.memory) return atoms;
    throw tooLittleMemory(source.path, (1.25 * bytes * pixelCount(source)) / pixels, context, 'give a wider ‘smooth’');
  };
}

async function findInFrame(
  source: Source,
  frame: number,
  options: FindOptions,
  context: WorkContext,
): Promise<AtomFrame> {
  const { runner } = context;
  const scene: Scene = { source, frame, invert: options.invert === true, pitch: pitchOf(source) };
  const guide = guideOf(options);
  const forBlocks = blockPasses(source, options, options.find === 'objects' ? 4 : 3, context);
  const checked = graphGuard(source, context);
  const coarse = coarseGrid(source, scene.pitch);
  const means = { ...coarse, values: allocateFor(runner, 'f32', pixelCount(coarse.shape)) };
  await forBlocks((box) => runner.run(averageBlock, { scene, box, means }));
  const bits = createBits(source, context);

  const joined = async (blocks: BlockAtoms[]) => {
    const sides = sidesOf(blockShape(source, options));
    const [across, down] = sides.map((side, axis) => Math.ceil(sidesOf(source)[axis] / side));
    const { numbers, ...graph } = joinBasins(
      blocks.map(({ graph }) => graph),
      [1, across, across * down],
    );
    // Emptying the list frees the blocks' graphs.
    const tables = blocks.splice(0).flatMap(({ tables }, block) => {
      for (const { labels } of tables) for (let i = 0; i < labels.length; i++) labels[i] = numbers[block][labels[i]];
      return tables;
    });
    if (numbers.length === 1) return { graph, tables };
    const labels = {
      bits,
      table: joinTables(
        tables.splice(0).sort((a, b) => a.chunk - b.chunk),
        context,
      ),
    };
    return { graph, tables: (await forBlocks((box) => runner.run(repackBlock, { source, labels, box }))).flat() };
  };

  if (options.find === 'cells') {
    const walls = await runner.run(estimateFrameWalls, { scene, means, guide });
    const estimate = { ...walls, ground: shared(walls.ground, context) };
    const { graph, tables } = await joined(
      await forBlocks((box) => runner.run(partCells, { scene, box, estimate, bits }).then(checked)),
    );
    return finishAtoms(source, bits, tables, cellTree(graph, estimate, source.depth, guide), context);
  }
  const objects = await runner.run(estimateFrameObjects, { scene, means, guide });
  const estimate = { ...objects, ground: shared(objects.ground, context) };
  const marks = createRaster({ ...source, type: 'u8', bands: 1, frames: 1 }, context);
  await forBlocks((box) => runner.run(markBlock, { scene, box, estimate, marks }));
  const { graph, tables } = await joined(
    await forBlocks((box) => runner.run(partObjects, { scene, box, estimate, marks, bits }).then(checked)),
  );
  const { merges, debris } = objectTree(graph, estimate, source.depth, guide);
  for (const { labels } of tables) for (let i = 0; i < labels.length; i++) if (debris[labels[i]]) labels[i] = 0;
  return finishAtoms(source, bits, tables, merges, context);
}

/** A frame of one block is decoded once, and then needs no other thread. */
export const findInSmallFrame = defineTask(
  import.meta.url,
  'findInSmallFrame',
  async ({ source, frame, options }: { source: Source; frame: number; options: FindOptions }): Promise<AtomFrame> => {
    const { data, mask } = await readWindow(source, frame, wholeBox(source));
    const context = { runner: inlineRunner, memory: Number.POSITIVE_INFINITY, scratch: '' };
    return findInFrame(memorySource({ ...source, frames: 1 }, data, mask), 0, options, context);
  },
);

function stored({ bits, table, tree }: AtomFrame, context: WorkContext): AtomFrame {
  const copy = (from: Bytes): Bytes => {
    if (context.runner.inline && !context.streamed) return from;
    const bytes = createBytes(from.length, context);
    writeBytes(bytes, 0, readBytes(from));
    return bytes;
  };
  return { bits: copy(bits), table: copy(table), tree: copy(tree) };
}

/** The source is read up to three times, block by block, so a large one should have cheap random access. */
export async function buildFound(source: Source, options: FindOptions, context: WorkContext): Promise<AtomHierarchy> {
  const { runner } = context;
  // The colours of a photograph belong together, but the stains of a fluorescence image seldom do.
  if (source.bands > 1 && !(source.bands === 3 && source.type === 'u8'))
    context.onWarning?.(
      `the ${options.find} are sought in the sum of ${source.bands} bands; name the stain with ‘bands’`,
    );
  const small = pixelCount(blockShape(source, options)) === pixelCount(source);
  const { most, arenas } = findNeed(source, options, runner.threads);
  const frames: AtomFrame[] = [];
  let done = 0;
  const numbers = Array.from({ length: source.frames }, (_, frame) => frame);
  await forEachLimited(numbers, small && most + arenas <= context.memory ? runner.threads : 1, async (frame) => {
    context.signal?.throwIfAborted();
    const onProgress = (fraction: number): void => context.onProgress?.((done + fraction) / source.frames);
    frames[frame] = small
      ? stored(await runner.run(findInSmallFrame, { source, frame, options }), context)
      : await findInFrame(source, frame, options, { ...context, onProgress });
    context.onProgress?.(++done / source.frames);
  });
  return { grid: gridOf(source, options.connectivity), frames };
}
