// Joins what the blocks left undecided, in raster order. Each step reduces the graph that is carried over together with
// those of the next blocks, so only what touches blocks still to come stays in memory. Then the steps are retraced from
// the last, to learn where each block's nodes ended up.
import { indices, sortEdges } from '../../core/graph/sort.js';
import { bytesOf } from '../../core/raster/samples.js';
import { type Bytes, readBytes } from '../../io/bytes.js';
import { release } from '../../runtime/transfer.js';
import { keepBytes, type Store } from '../outputs/records.js';
import { LabelNumbers, type LabelSet } from './numbering.js';
import { createNodes, type Ends, type Nodes, reduce } from './reduce.js';

/** A graph that is left of some blocks. Its edges have a position, a gradient and a level, and the last counts most. */
export interface Part {
  nodes: Nodes;
  ends: Ends;
  keys: Float64Array[];
}

interface Step {
  /** The number of nodes that was carried in, and then that of each block. */
  sizes: number[];
  /** The set of each of those nodes, and the lowest labels of the sets that were finished. */
  sets: Bytes;
  finished: Bytes;
}

/** A step waits for this many nodes and edges, and for as many as are carried, so that the work stays linear. */
export const LEAST_STEP = 2 ** 16;

const sizeOf = ({ nodes, ends }: Part): number => nodes.labels.length + ends.length / 2;

function readWords(bytes: Bytes): Uint32Array {
  const { buffer, byteOffset, length } = readBytes(bytes);
  return new Uint32Array(buffer, byteOffset, length / 4);
}

function concatenated(a: Uint32Array, b: Uint32Array): Uint32Array {
  const both = new Uint32Array(a.length + b.length);
  both.set(a);
  both.set(b, a.length);
  return both;
}

/** One graph of several, in which nodes of one label are one. Also gives the new node of each old one, part by part. */
function united(parts: Part[], lastBlock: number, minArea: number): { whole: Part; nodeOf: Uint32Array } {
  const nodeOf = new Uint32Array(parts.reduce((sum, { nodes }) => sum + nodes.labels.length, 0));
  const edges = parts.reduce((sum, { ends }) => sum + ends.length / 2, 0);
  const numbers = new LabelNumbers(nodeOf.length);
  const nodes = createNodes(nodeOf.length);
  const ends = new Int32Array(2 * edges);
  const keys = [0, 1, 2].map(() => new Float64Array(edges));
  let [firstNode, firstEdge] = [0, 0];
  for (const part of parts) {
    const { labels, least, areas, lastBlock: last } = part.nodes;
    for (let old = 0; old < labels.length; old++) {
      const node = numbers.numberOf(labels[old]);
      nodeOf[firstNode + old] = node;
      nodes.least[node] = Math.min(nodes.least[node] || least[old], least[old]);
      nodes.areas[node] = Math.min(minArea, nodes.areas[node] + areas[old]);
      if (last[old] > lastBlock) nodes.lastBlock[node] = Math.max(nodes.lastBlock[node], last[old]);
    }
    for (let at = 0; at < part.ends.length; at++)
      ends[2 * firstEdge + at] = part.ends[at] < 0 ? part.ends[at] : nodeOf[firstNode + part.ends[at]];
    for (const [key, values] of part.keys.entries()) keys[key].set(values, firstEdge);
    firstNode += labels.length;
    firstEdge += part.ends.length / 2;
    release(...Object.values(part.nodes), part.ends, ...part.keys);
  }
  return {
    whole: { nodes: { ...nodes, labels: numbers.finish(), areas: nodes.areas.slice(0, numbers.count) }, ends, keys },
    nodeOf,
  };
}

export class Sweep {
  isolated = 0;
  private carried: Part = { nodes: createNodes(0), ends: new Int32Array(), keys: [] };
  private waiting: Part[] = [];
  private readonly steps: Step[] = [];
  /** By block: the lowest labels of the sets that it finished by itself. */
  private readonly finished: Bytes[] = [];

  /** `lowest` gathers the lowest label of every final region. */
  constructor(
    private readonly minArea: number,
    private readonly lowest: LabelSet,
    private readonly store: Pick<Store, 'room' | 'scratch'>,
  ) {}

  /** Takes the blocks in raster order. */
  add({ part, finished, isolated }: { part: Part; finished: Uint32Array; isolated: number }): void {
    this.finished.push(this.finish(finished, isolated));
    this.waiting.push(part);
    const waiting = this.waiting.reduce((sum, each) => sum + sizeOf(each), 0);
    if (waiting >= Math.max(LEAST_STEP, sizeOf(this.carried) / 2)) this.step();
  }

  /** For each block, from the last to the first: its number from 0, and the lowest label of the final region of each set. */
  *retrace(): Generator<[block: number, lowest: Uint32Array]> {
    if (this.waiting.length > 0) this.step();
    let block = this.finished.length;
    let carried: Uint32Array = new Uint32Array();
    for (const { sizes, sets, finished } of this.steps.reverse()) {
      const ofSet = concatenated(carried, readWords(finished));
      const ofNode = readWords(sets).map((set) => ofSet[set]);
      for (let part = sizes.length - 1, end = ofNode.length; part > 0; end -= sizes[part--])
        yield [--block, concatenated(ofNode.subarray(end - sizes[part], end), readWords(this.finished[block]))];
      carried = ofNode.subarray(0, sizes[0]);
    }
  }

  private finish(lowest: Uint32Array, isolated: number): Bytes {
    this.isolated += isolated;
    this.lowest.add(lowest);
    return keepBytes(bytesOf(lowest), this.store);
  }

  private step(): void {
    const parts = [this.carried, ...this.waiting.splice(0)];
    const sizes = parts.map(({ nodes }) => nodes.labels.length);
    const { whole, nodeOf } = united(parts, this.finished.length, this.minArea);
    const order = whole.keys.reduce<Uint32Array>(sortEdges, indices(whole.ends.length / 2));
    const { setOf, left, finished, ends, edges, isolated } = reduce(whole.nodes, whole.ends, order, this.minArea);
    this.carried = {
      nodes: left,
      ends,
      keys: whole.keys.map((key) => new Float64Array(edges).map((edge) => key[edge])),
    };
    for (let node = 0; node < nodeOf.length; node++) nodeOf[node] = setOf[nodeOf[node]];
    this.steps.push({ sizes, sets: keepBytes(bytesOf(nodeOf), this.store), finished: this.finish(finished, isolated) });
    release(...Object.values(whole.nodes), whole.ends, ...whole.keys, order, nodeOf, setOf, edges);
  }
}
