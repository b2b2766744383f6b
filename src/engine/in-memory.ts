// The engine between arrays, as the calling thread sees it: pixels in memory to edge maps in shared memory.

import { pixelCount } from '../core/raster/box.js';
import { DIRECTIONS, levelTypeOf } from '../core/raster/grid.js';
import { allocateUntouched, type Levels } from '../core/raster/samples.js';
import type { Window } from '../core/raster/window.js';
import { weighShared } from '../runtime/garbage.js';
import type { BlockMaps } from './block.js';
import { teamBytes } from './footprint.js';
import type { Problem } from './patches.js';
import { Board, Stopped, shareBoard } from './shared/board.js';
import { closeBanks, openBanks } from './shared/store.js';
import { stagePixels } from './staging.js';
import { FIRST_PASS_SHARE, type Sweep } from './sweep.js';
import { joinTeam, layOut, type Place } from './team.js';

type Job = Pick<Sweep, 'problem' | 'runner' | 'signal' | 'onProgress'>;

function newMap({ box }: Window, { type, bands, metric, connectivity }: Problem): Window<Levels> {
  const directions = DIRECTIONS[connectivity].length;
  const data = allocateUntouched(levelTypeOf(type, bands, metric), directions * pixelCount(box));
  weighShared(data.buffer);
  return { box, bands: directions, data };
}

async function reportProgress(blocks: Place[], board: Board, { problem, onProgress }: Job): Promise<void> {
  if (!onProgress) return;
  const firstShare = blocks.length > 1 ? FIRST_PASS_SHARE : 0;
  let work = 0;
  for (const step of firstShare ? (['state', 'finished'] as const) : (['finished'] as const))
    for (const { patch, entries } of blocks) {
      await board.posted(entries[step]);
      work += pixelCount(patch.core) * (step === 'state' ? firstShare : 1 - firstShare);
      onProgress(work / pixelCount(problem.image));
    }
}

/** Settles only once no thread works on the image any more. */
export async function solveInMemory(image: Window, job: Job): Promise<BlockMaps> {
  const { problem, runner, signal } = job;
  const { threads } = runner;
  signal?.throwIfAborted();
  const maps = [newMap(image, problem), newMap(image, problem)];
  const { blocks, entries, counters } = layOut(problem, threads);
  const shared = shareBoard(openBanks(teamBytes(problem)), entries, counters);
  const board = new Board(shared);
  const visible = [image.data, image.mask].every((array) => !array || array.buffer instanceof SharedArrayBuffer);
  const team = { problem, threads, maps, board: shared, pixels: visible ? image : { masked: !!image.mask } };
  const deliveries = blocks.map(({ patch, entries }) => ({
    box: patch.box,
    entry: entries.pixels,
    receipt: entries.state,
  }));

  const failures: unknown[] = [];
  const fail = (error: unknown): void => {
    if (!(error instanceof Stopped)) failures.push(error);
    board.stop();
  };
  const abort = (): void => fail(signal?.reason);
  signal?.addEventListener('abort', abort);
  const tasks = [
    ...blocks.slice(0, threads).map(() => runner.run(joinTeam, team)),
    ...(visible ? [] : [stagePixels(image, deliveries, { problem, threads, board })]),
    reportProgress(blocks, board, job),
  ];
  await Promise.all(tasks.map((task) => task.catch(fail)));
  signal?.removeEventListener('abort', abort);
  closeBanks(shared.banks);
  if (failures.length > 0) throw failures[0];
  return { w1: maps[0], w2: maps[1] };
}
