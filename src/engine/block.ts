// The two passes over one block, in the calling thread.

import { pixelCount } from '../core/raster/box.js';
import type { Levels } from '../core/raster/samples.js';
import type { Window } from '../core/raster/window.js';
import { BorderGraph, type Part } from './border-graph.js';
import { discard, type EventBuffer, type EventStorage } from './event-buffer.js';
import { MAX_KEPT_EVENT_BYTES } from './footprint.js';
import { loadPixels } from './gradient.js';
import { Kernel } from './kernel.js';
import { type Patch, type Problem, tilesOf } from './patches.js';
import { type BlockState, LISTS, type Lists, restoreState, type SpareRoom, saveState } from './state.js';
import { anchorTimeline, eventTimeline, interleaved } from './timeline.js';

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

/** Serves one pass. */
export class Block {
  private readonly patch: Patch;
  private readonly kernel: Kernel;
  private readonly graph: BorderGraph;
  private readonly spare?: SpareRoom;

  /** `maps` are the whole image's edge maps, where they are held in memory. */
  constructor(problem: Problem, patch: Patch, maps?: Window[]) {
    this.patch = patch;
    this.kernel = new Kernel(problem);
    this.graph = new BorderGraph(this.kernel, problem);
    this.graph.addBorder(patch);
    this.graph.addTiles(tilesOf(patch, problem));
    this.spare = maps && { maps, core: patch.core };
  }

  private solveTiles({ pixels, gradient }: BlockPixels, eventsOnly: boolean): Lists {
    const { kernel } = this;
    loadPixels(kernel, pixels, this.patch.box);
    kernel.call.solveTiles(gradient ? kernel.put(gradient).address : 0, eventsOnly);
    return Object.fromEntries(LISTS.map((name) => [name, kernel.list(name)])) as Lists;
  }

  private restore(state: BlockState): Lists {
    const lists = restoreState(this.kernel, state, this.spare);
    this.kernel.call.keepVertices(lists.uses.address);
    return lists;
  }

  /** The first pass. It keeps the block's state only if that takes at most `keptBytes`. */
  summarise(input: BlockPixels, keptBytes: number, storage?: EventStorage): Summarised {
    const { kernel, graph, patch } = this;
    const lists = this.solveTiles(input, keptBytes === 0);
    const keep = keptBytes > 0 && lists.events.bytes <= MAX_KEPT_EVENT_BYTES;
    const summary = graph.summary(patch, eventTimeline(kernel, lists.events), storage, keep ? lists.events.bytes : 0);
    const kept = { ...lists, events: kernel.list('effective') };
    const fits = keep && LISTS.reduce((sum, name) => sum + kept[name].bytes, 0) <= keptBytes;
    return fits ? { summary, state: saveState(kernel, kept, this.spare) } : { summary };
  }

  /** Gives each anchor its range, and builds the dendrogram of the tiles' border pixels. It uses up the context. */
  private buildBorderTree({ events, anchors, dendrograms }: Lists, sorted: boolean, context?: Part): void {
    const { kernel } = this;
    const outside = context ? [this.graph.addParts([context]).timeline] : [];
    kernel.call.openBorderTree();
    const mark = kernel.call.arenaMark();
    // An anchor has to come after all events of its level.
    const timelines = [...outside, eventTimeline(kernel, events, sorted), anchorTimeline(kernel, anchors, dendrograms)];
    for (const { address, bytes } of interleaved(kernel, timelines))
      kernel.call.growBorderTree(address, bytes, anchors.address, anchors.bytes, dendrograms.address);
    kernel.call.releaseTo(mark);
    kernel.call.closeBorderTree();
    if (context) discard(context.events);
  }

  /** The second pass, from the state that the first kept or else from the pixels. A lone block has no context. */
  finish(input: BlockState | BlockPixels, context?: Part): BlockMaps {
    const { kernel, patch } = this;
    const lists = 'pixels' in input ? this.solveTiles(input, false) : this.restore(input);
    this.buildBorderTree(lists, !('pixels' in input), context);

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
