// The order of the work when everything lies in shared memory. Each thread gets one task, and in it draws one block
// after another, so the calling thread has no part in the schedule however many threads there are.
//
// Of two halves, the one that is summarised last goes on to their union. A context is made by the first thread that
// needs it. So a thread waits only for work that another has in hand, and any one thread can do it all.

import { bandOf, copySamples, touchPages, type Window } from '../core/raster/window.js';
import { weighShared } from '../runtime/garbage.js';
import { defineTask } from '../runtime/task.js';
import { Block } from './block.js';
import type { Part } from './border-graph.js';
import { checkMerge, merge } from './merge.js';
import { divideIntoStripes, type PatchTree, type Problem } from './patches.js';
import { Board, type SharedBoard, Stopped } from './shared/board.js';
import { stagedPixels } from './staging.js';

export interface Team {
  problem: Problem;
  threads: number;
  board: SharedBoard;
  maps: Window[];
  /** The image, if it is shared; otherwise whether the blocks that the calling thread posts have a mask. */
  pixels: Window | { masked: boolean };
}

/** A patch, with its entries and its counters on the board. */
export interface Place {
  patch: PatchTree;
  parent?: Place;
  sibling?: Place;
  entries: Record<'pixels' | 'summary' | 'state' | 'context' | 'finished', number>;
  counters: Record<'halvesDone' | 'contextWanted', number>;
}

export interface Layout {
  /** In the order in which they are drawn. */
  blocks: Place[];
  entries: number;
  counters: number;
}

/** The counters from which each pass draws its blocks, and those of the threads that have come to it. */
const [FIRST_PASS, SECOND_PASS, FIRST_ARRIVALS, SECOND_ARRIVALS] = [0, 1, 2, 3];
/** About how much of the maps the first pass fills with stowed dendrograms. */
const STOWED_SHARE = 3 / 4;

/** Every thread works out the same layout. */
export function layOut(problem: Problem, threads: number): Layout {
  const layout: Layout = { blocks: [], entries: 0, counters: SECOND_ARRIVALS + 1 };
  const entry = (): number => layout.entries++;
  const visit = (patch: PatchTree, parent?: Place): Place => {
    const place: Place = {
      patch,
      parent,
      entries: { pixels: entry(), summary: entry(), state: entry(), context: entry(), finished: entry() },
      counters: { halvesDone: layout.counters++, contextWanted: layout.counters++ },
    };
    if (patch.halves) {
      const [a, b] = patch.halves.map((half) => visit(half, place));
      [a.sibling, b.sibling] = [b, a];
    } else layout.blocks.push(place);
    return place;
  };
  visit(divideIntoStripes(problem, threads));
  return layout;
}

function work({ problem, threads, maps, pixels }: Team, board: Board): void {
  const { blocks } = layOut(problem, threads);
  const { store } = board;

  function* drawn(pass: number): Generator<Place> {
    for (let i = board.draw(pass); i < blocks.length; i = board.draw(pass)) yield blocks[i];
  }

  function pixelsOf({ patch, entries }: Place): Window {
    return 'data' in pixels ? pixels : stagedPixels(board.read(entries.pixels), problem, patch.box, pixels.masked);
  }

  function summaryOf({ patch, entries }: Place): Part {
    return { patch, events: board.read(entries.summary) };
  }

  function postMerge(entry: number, patch: PatchTree, parts: Part[]): void {
    const job = { problem, parts, patch, storage: store };
    checkMerge(job);
    board.post(entry, merge(job) as Uint8Array);
  }

  function climb(place: Place): void {
    const { parent, sibling } = place;
    if (!parent?.parent || !sibling || board.draw(parent.counters.halvesDone) === 0) return;
    postMerge(parent.entries.summary, parent.patch, [summaryOf(place), summaryOf(sibling)]);
    climb(parent);
  }

  function contextOf(place: Place): Part[] {
    const { parent, patch, entries, counters } = place;
    // The other half of the image is a context as it stands.
    if (!parent?.parent) return surroundingsOf(place);
    if (board.draw(counters.contextWanted) === 0) postMerge(entries.context, patch, surroundingsOf(place));
    return [{ patch, events: board.read(entries.context) }];
  }

  function surroundingsOf({ parent, sibling }: Place): Part[] {
    return parent && sibling ? [...contextOf(parent), summaryOf(sibling)] : [];
  }

  // Page faults slow each other down, and two threads that meet on a page both pay. So the first thread to reach a pass
  // takes the faults of that pass, ahead of the others. Before the second, it would otherwise wait for the last merges.
  function touchIfFirst(arrivals: number, directions: Window[]): void {
    if (board.draw(arrivals) > 0) return;
    for (const { patch } of blocks) {
      board.throwIfStopped();
      for (const direction of directions) touchPages(direction, patch.core);
    }
  }

  const directions = maps.flatMap((map) => Array.from({ length: map.bands }, (_, band) => bandOf(map, band)));
  const stowed = Math.round(directions.length * STOWED_SHARE);
  touchIfFirst(FIRST_ARRIVALS, directions.slice(0, stowed));
  for (const place of drawn(FIRST_PASS)) {
    if (!place.parent) break;
    const block = new Block(problem, place.patch, maps);
    const { summary, state } = block.summarise({ pixels: pixelsOf(place) }, true, store);
    board.post(place.entries.state, state);
    board.post(place.entries.summary, summary as Uint8Array);
    climb(place);
  }
  touchIfFirst(SECOND_ARRIVALS, directions.slice(stowed));
  for (const place of drawn(SECOND_PASS)) {
    const surroundings = surroundingsOf(place);
    const input = place.parent ? board.read(place.entries.state) : { pixels: pixelsOf(place) };
    const { w1, w2 } = new Block(problem, place.patch, maps).finish(input, surroundings);
    copySamples(w1, maps[0]);
    copySamples(w2, maps[1]);
    board.post(place.entries.finished);
  }
}

export const joinTeam = defineTask(import.meta.url, 'joinTeam', (team: Team): void => {
  for (const window of [...team.maps, team.pixels]) if ('data' in window) weighShared(window.data.buffer);
  try {
    work(team, new Board(team.board));
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
  }
});
