// The two passes over one block, in the calling thread.
import { Kernel } from '../gradient/kernel.js';
import { loadPixels } from '../gradient/simd.js';
import { Store } from '../pool/store.js';
import { pixelCount } from '../raster/box.js';
import type { Levels } from '../raster/samples.js';
import type { Window } from '../raster/window.js';
import { BorderGraph, type Part } from './border-graph.js';
import { discard, type Parcel, type Shelf } from './parcel.js';
import { type Problem, type Region, tilesOf } from './regions.js';
import { type BlockState, type Lists, restoreState, type Stowage, saveState } from './state.js';

export interface BlockPixels {
  /** Covers the block's box, or more. */
  pixels: Window;
  /** The edge weights of the block's box, when another back end has computed them. */
  gradient?: Levels;
}

export interface Summarised {
  summary: Parcel;
  /** Absent when the block is to be solved again for its second pass. */
  state?: BlockState;
}

/** Over the block's core. They are views of the arena, so they must be used before any other kernel call. */
export interface BlockMaps {
  w1: Window<Levels>;
  w2: Window<Levels>;
}

export class Block {
  private readonly region: Region;
  private readonly kernel: Kernel;
  private readonly graph: BorderGraph;
  private readonly stowage?: Stowage;

  /** `maps` are the whole image's edge maps, where they are held in memory. */
  constructor(problem: Problem, region: Region, maps?: Window[]) {
    this.region = region;
    this.kernel = new Kernel(problem);
    this.graph = new BorderGraph(this.kernel, problem, region, tilesOf(region, problem));
    this.stowage = maps && { maps, core: region.core };
  }

  private solveTiles({ pixels, gradient }: BlockPixels, eventsOnly: boolean): Lists {
    const { kernel } = this;
    loadPixels(kernel, pixels, this.region.box);
    kernel.call.solveTiles(gradient ? kernel.put(gradient).address : 0, eventsOnly);
    return { events: kernel.list('events'), anchors: kernel.list('anchors'), dendrograms: kernel.list('dendrograms') };
  }

  /** The first pass. */
  summarise(input: BlockPixels, keep: boolean, shelf?: Shelf): Summarised {
    const { kernel, graph } = this;
    const lists = this.solveTiles(input, !keep);
    graph.schedule([{ span: lists.events }]);
    const summary = graph.project(shelf);
    const store = shelf instanceof Store ? shelf : undefined;
    return keep ? { summary, state: saveState(kernel, lists, store, this.stowage) } : { summary };
  }

  /** The second pass, from the state that the first kept or else from the pixels. It uses up the surroundings. */
  finish(input: BlockState | BlockPixels, surroundings: Part[]): BlockMaps {
    const { kernel, graph, region } = this;
    const lists = 'pixels' in input ? this.solveTiles(input, false) : restoreState(kernel, input, this.stowage);
    graph.schedule([{ span: lists.events }, ...surroundings.map((part) => graph.addPart(part))], lists);
    for (const { events } of surroundings) discard(events);
    kernel.call.buildBorderTree(lists.anchors.address, lists.anchors.bytes, lists.dendrograms.address);

    const length = kernel.directions * pixelCount(region.core);
    const core = kernel.putBoxes([region.core]);
    const spans = [kernel.reserveLevels(length), kernel.reserveLevels(length)];
    kernel.call.answerTiles(lists.dendrograms.address, core, spans[0].address, spans[1].address);
    const [w1, w2] = spans.map(({ address }) => ({
      box: region.core,
      bands: kernel.directions,
      data: kernel.levels(address, length),
    }));
    return { w1, w2 };
  }
}
