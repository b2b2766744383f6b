// From the pieces of all blocks to the merges of their atoms.
import type { AtomMerges } from '../../core/atoms/tree.js';
import type { Assembly, Numbering } from './assembly.js';
import { BORDER_WORDS } from './block.js';
import { copyIn, type Kernel, wordsAt } from './kernel.js';

/**
 * How many of the regions' choices a round carries out. The last merges matter most and cost least, so the share falls
 * from a half to a sixteenth, and at the very end there is one merge to a round.
 */
function choicesPerRound(regions: number): number {
  return Math.max(1, regions >> 4, (regions - 1024) >> 2, (regions - 8192) >> 1);
}

export function countBorders({ blocks, seams }: Assembly): number {
  let count = 0;
  for (const { borders } of blocks) count += borders;
  for (const { borders } of seams.values()) count += borders.length / BORDER_WORDS;
  return count;
}

/** Gives the kernel the graph of the atoms. `summaryOf` is asked once for each block. */
export function loadGraph(
  kernel: Kernel,
  assembly: Assembly,
  { atoms, atomsOf }: Numbering,
  summaryOf: (block: number) => ArrayBufferView,
): void {
  kernel.beginGraph(atoms, countBorders(assembly), +assembly.geometry.volume);
  const mark = kernel.arenaMark();
  for (const [block, { count, borders }] of assembly.blocks.entries()) {
    const [own, summary] = [copyIn(kernel, atomsOf[block]), copyIn(kernel, summaryOf(block))];
    kernel.addPieces(own, count, summary + 4 * (count + BORDER_WORDS * borders), summary);
    kernel.addBorders(own, own, summary + 4 * count, borders);
    for (let axis = 0; axis < 3; axis++) {
      const seam = assembly.seams.get(3 * block + axis);
      if (seam)
        kernel.addBorders(
          own,
          copyIn(kernel, atomsOf[seam.far]),
          copyIn(kernel, seam.borders),
          seam.borders.length / BORDER_WORDS,
        );
    }
    kernel.releaseTo(mark);
  }
}

/** Merges the graph that the kernel holds. Before each round it yields the share of the work that is done. */
export function* mergeRounds(kernel: Kernel, atoms: number): Generator<number> {
  for (let regions = kernel.beginRounds(); regions > 0; regions = kernel.mergeRound(choicesPerRound(regions)))
    yield 1 - regions / atoms;
}

export function readMerges(kernel: Kernel, atoms: number): AtomMerges {
  const [first, second, level] = [0, 1, 2].map((array) =>
    wordsAt(kernel, kernel.listMerges() + 4 * array * atoms, kernel.countMerges()).slice(),
  );
  return { first, second, level: new Float32Array(level.buffer) };
}
