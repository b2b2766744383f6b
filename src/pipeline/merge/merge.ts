// The `merge` hierarchy of an image; docs/merge.md has its definition. Blocks find atoms on all threads, and the calling
// thread then merges the graph of the atoms.
import type { AtomMerges } from '../../core/atoms/tree.js';
import { gridBoxes, pixelCount } from '../../core/raster/box.js';
import { bytesOf } from '../../core/raster/samples.js';
import { type Assembly, addBlock, beginAssembly, type Numbering, numberAtoms } from '../../engine/merging/assembly.js';
import { blockNumber } from '../../engine/merging/geometry.js';
import { newKernel, threadKernel } from '../../engine/merging/kernel.js';
import { countBorders, loadGraph, mergeRounds, readMerges } from '../../engine/merging/tree.js';
import { type Bytes, createBytes, readBytes, writeBytes } from '../../io/bytes.js';
import type { Source } from '../../io/read/source.js';
import { type Spilled, spillSource } from '../../io/read/spill.js';
import type { WorkContext } from '../../runtime/context.js';
import { collectGarbage } from '../../runtime/garbage.js';
import { forEachLimited } from '../../runtime/task.js';
import { release } from '../../runtime/transfer.js';
import { type AtomFrame, type AtomHierarchy, finishAtoms } from '../values/atoms.js';
import { gridOf } from '../values/grid.js';
import { createBits, type NumberedTable } from '../values/packed.js';
import { openFrame, spills } from './input.js';
import { checkGraphFits } from './need.js';
import { type MergeOptions, type Settings, settingsOf } from './settings.js';
import { frameLanes, stripShape } from './sharing.js';
import { chooseRecipe, loadMergeKernel, mergeStrip } from './tasks.js';

export { mergeNeed } from './need.js';
export type { MergeOptions } from './settings.js';

/** The share of a frame's time that each step takes, roughly. */
const SHARES = { reading: 0.12, blocks: 0.7, tree: 0.18 };
/** A graph of more atoms gets a kernel of its own, whose memory is given back afterwards. */
const FEW_ATOMS = 2 ** 14;
/** After a frame this large, its graph and its copy must be gone before the next frame or stage takes their room. */
const COLLECTED_PIXELS = 2 ** 25;

/** Reports that a further share of a frame is done. */
type Advance = (share: number) => void;

async function mergeAtoms(
  assembly: Assembly,
  numbering: Numbering,
  summaries: Bytes[],
  { signal }: WorkContext,
  advance: Advance,
): Promise<AtomMerges> {
  const few = numbering.atoms <= FEW_ATOMS;
  const kernel = few ? threadKernel() : newKernel();
  loadGraph(kernel, assembly, numbering, (block) => readBytes(summaries[block]));
  for (const summary of summaries) if (summary instanceof Uint8Array) release(summary);
  let reported = 0;
  for (const done of mergeRounds(kernel, numbering.atoms)) {
    if (few || done - reported < 0.1) continue;
    advance(SHARES.tree * (done - reported));
    reported = done;
    // Lets a signal and the progress bar have their turn.
    await new Promise((resolve) => setTimeout(resolve));
    signal?.throwIfAborted();
  }
  const merges = readMerges(kernel, numbering.atoms);
  advance(SHARES.tree * (1 - reported));
  return merges;
}

function keep(summary: Uint32Array, context: WorkContext): Bytes {
  if (!context.streamed) return bytesOf(summary);
  const bytes = createBytes(summary.byteLength, context);
  writeBytes(bytes, 0, summary);
  release(summary);
  return bytes;
}

async function mergeFrame(
  source: Source,
  index: number,
  settings: Settings,
  context: WorkContext,
  advance: Advance,
): Promise<AtomFrame> {
  const { runner, signal } = context;
  const frame = await openFrame(source, index, context);
  const recipe = await runner.run(chooseRecipe, { frame, ...settings });
  advance(SHARES.reading);

  const bits = createBits(source, context);
  const strips = gridBoxes(source, stripShape(source, recipe, runner.threads));
  const assembly = beginAssembly(source, recipe);
  const summaries: Bytes[] = [];
  const tables: NumberedTable[][] = [];
  // With a task in wait, no thread is idle while this one joins seams.
  await forEachLimited(strips, runner.inline ? 1 : 2 * runner.threads, async (strip) => {
    signal?.throwIfAborted();
    const blocks = await runner.run(mergeStrip, { frame, colour: settings.colour, recipe, strip, bits });
    for (const [along, block] of blocks.entries()) {
      const number = blockNumber(source, recipe, strip) + along;
      tables[number] = block.tables;
      summaries[number] = keep(block.summary, context);
      addBlock(assembly, number, block);
    }
    advance((SHARES.blocks * pixelCount(strip)) / pixelCount(source));
  });

  const numbering = numberAtoms(assembly);
  checkGraphFits(source, settings, numbering.atoms, countBorders(assembly), context);
  for (const [block, atomOf] of numbering.atomsOf.entries())
    for (const { labels } of tables[block])
      for (let entry = 0; entry < labels.length; entry++) labels[entry] = atomOf[labels[entry]];
  const merges = await mergeAtoms(assembly, numbering, summaries, context, advance);
  return finishAtoms(source, bits, tables.flat(), merges, context);
}

/** The threads start meanwhile. */
async function spill(source: Source, context: WorkContext): Promise<Source> {
  const { runner } = context;
  // A thread that cannot start fails the next task too.
  for (let thread = 0; thread < runner.threads; thread++) runner.run(loadMergeKernel, undefined).catch(() => {});
  return spillSource(source, context);
}

export async function buildMerge(
  source: Source,
  options: MergeOptions,
  context: WorkContext,
): Promise<AtomHierarchy & Spilled> {
  const settings = settingsOf(source, options);
  const spilled = spills(source, !!context.streamed) ? await spill(source, context) : undefined;
  let done = 0;
  const advance: Advance = (share) => {
    done += share;
    context.onProgress?.(Math.min(1, done / source.frames));
  };
  const frames: AtomFrame[] = new Array(source.frames);
  await forEachLimited(frames.keys(), frameLanes(source, settings.geometry, context.runner.threads), async (index) => {
    context.signal?.throwIfAborted();
    frames[index] = await mergeFrame(spilled ?? source, index, settings, context, advance);
    if (pixelCount(source) > COLLECTED_PIXELS) collectGarbage();
  });
  context.onProgress?.(1);
  return { grid: gridOf(source, options.connectivity === 6 ? 6 : 4), frames, spilled };
}
