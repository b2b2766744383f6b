// The two passes over one block, in the calling thread.

import { pixelCount } from '../core/raster/box.js';
import type { Levels } from '../core/raster/samples.js';
import type { Window } from '../core/raster/window.js';
import { BorderGraph, type Part } from './border-graph.js';
import { discard, type EventBuffer, type EventStorage } from './event-buffer.js';
import { loadPixels } from './gradient.js';
import { Kernel } from './kernel.js';
import { type Patch, type Problem, tilesOf } from './patches.js';
import { Store } from './shared/store.js';
import { type BlockState, type Lists, restoreState, type Stowage, saveState } from './state.js';

export interface BlockPixels {
  /** Covers the block's box, or more. */
  pixels: Window;
  /** The edge weights of the block's box, when another back end has computed them. */
  gradient?: Levels;
}

export interface Summarised {
  summary: EventBuffer;
  /** Absent when the block is to be solved again for its second pass. */
  state?: BlockState;
}

/** Over the block's core. They are views of the arena, so they must be used before any other kernel call. */
export interface BlockMaps {
  w1: Window<Levels>;
  w2: Window<Levels>;
}

export class Block {
  private readonly patch: Patch;
  private readonly kernel: Kernel;
  private readonly graph: BorderGraph;
  private readonly stowage?: Stowage;

  /** `maps` are the whole image's edge maps, where they are held in memory. */
  constructor(problem: Problem, patch: Patch, maps?: Window[]) {
    this.patch = patch;
    this.kernel = new Kernel(problem);
    this.graph = new BorderGraph(this.kernel, problem, patch, tilesOf(patch, problem));
    this.stowage = maps && { maps, core: patch.core };
  }

  private solveTiles({ pixels, gradient }: BlockPixels, eventsOnly: boolean): Lists {
    const { kernel } = this;
    loadPixels(kernel, pixels, this.patch.box);
    kernel.call.solveTiles(gradient ? kernel.put(gradient).address : 0, eventsOnly);
    return { events: kernel.list('events'), anchors: kernel.list('anchors'), dendrograms: kernel.list('dendrograms') };
  }

  /** The first pass. */
  summarise(input: BlockPixels, keep: boolean, storage?: EventStorage): Summarised {
    const { kernel, graph } = this;
    const lists = this.solveTiles(input, !keep);
    graph.schedule([{ span: lists.events }]);
    const summary = graph.project(storage);
    const store = storage instanceof Store ? storage : undefined;
    return keep ? { summary, state: saveState(kernel, lists, store, this.stowage) } : { summary };
  }

  /** The second pass, from the state that the first kept or else from the pixels. It uses up the surroundings. */
  finish(input: BlockState | BlockPixels, surroundings: Part[]): BlockMaps {
    const { kernel, graph, patch } = this;
    const lists = 'pixels' in input ? this.solveTiles(input, false) : restoreState(kernel, input, this.stowage);
    graph.schedule([{ span: lists.events }, ...surroundings.map((part) => graph.addPart(part))], lists);
    for (const { events } of surroundings) discard(events);
    kernel.call.buildBorderTree(lists.anchors.address, lists.anchors.bytes, lists.dendrograms.address);

    const length = kernel.directions * pixelCount(patch.core);
    const core = kernel.putBoxes([patch.core]);
    const spans = [kernel.reserveLevels(length), kernel.reserveLevels(length)];
    kernel.call.answerTiles(lists.dendrograms.address, core, spans[0].address, spans[1].address);
    const [w1, w2] = spans.map(({ address }) => ({
      box: patch.core,
      bands: kernel.directions,
      data: kernel.levels(address, length),
    }));
    return { w1, w2 };
  }
}
