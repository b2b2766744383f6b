import { setImmediate } from 'node:timers/promises';
import { type Box, pixelCount } from '../../core/raster/box.js';
import type { WorkContext } from '../../runtime/context.js';
import { MIB } from '../../runtime/memory.js';
import { createLanes, forEachLimited } from '../../runtime/task.js';
import { handOver, release } from '../../runtime/transfer.js';
import { createBacklog, type Held } from './backlog.js';
import { createContainer } from './container.js';
import { encodePieces } from './encode.js';
import type { RasterLayout } from './layout.js';
import {
  type Chunk,
  chunkCount,
  chunkPlace,
  type Encoded,
  type Piece,
  type WriteOptions,
  type WriteTarget,
} from './target.js';

/** Takes windows in any order and stores their chunks in one fixed order, so that the file's bytes never vary. */
export interface RasterWriter {
  /** For `encodeWindow`. */
  target: WriteTarget;
  /** Takes over the buffers. It runs tasks for the chunks that this window completes. */
  add(encoded: Encoded): Promise<void>;
  /** Gives the file its name. If this fails, no part of it is left. */
  finish(): Promise<void>;
  /** Removes all that was written. Does nothing after `finish`. */
  abort(): Promise<void>;
}

/** A chunk that is coming in pieces. */
interface Gathering {
  index: number;
  pieces: { box: Box; held: Held }[];
  missingPixels: number;
}

/** A long backlog is written in bursts of this size, between which signals and workers' replies are handled. */
const BURST_BYTES = 8 * MIB;
/** About as many bytes of pieces go to one task. */
const TASK_BYTES = 2 * MIB;

function* batchesOf(complete: Gathering[]): Generator<Gathering[]> {
  for (let start = 0, end = 0; start < complete.length; start = end) {
    for (let bytes = 0; end < complete.length && bytes < TASK_BYTES; end++)
      for (const { held } of complete[end].pieces) bytes += held.length;
    yield complete.slice(start, end);
  }
}

/** The writer holds at most `context.memory` bytes that wait for their turn, and keeps the rest in scratch. */
export async function createWriter(
  path: string,
  layout: RasterLayout,
  options: WriteOptions,
  context: WorkContext,
): Promise<RasterWriter> {
  const { runner, signal } = context;
  const container = createContainer(path, layout, options, context);
  const { target } = container;
  const backlog = createBacklog(context);
  const inLane = createLanes(runner.threads);
  const gatherings = new Map<number, Gathering>();
  const waiting = new Map<number, Held>();
  const came = new Uint8Array(chunkCount(target));
  const facts: number[] = [];
  /** The number of the next chunk to store; negative until the file can take any. */
  let next = container.begin ? -1 : 0;
  let [burst, highest, open] = [0, 0, true];

  function checkOpen(): void {
    if (!open) throw new Error(`${path} is no longer being written`);
  }

  function append(bytes: Uint8Array): void {
    container.append(bytes);
    burst += bytes.length;
    release(bytes);
    next++;
  }

  function accept({ index, bytes, facts: own }: Chunk): void {
    if (came[index]++) throw new Error(`chunk ${index} of ${path} was added twice`);
    facts.length ||= own.length * came.length;
    for (const [at, fact] of own.entries()) facts[index * own.length + at] = fact;
    if (index === next) append(bytes);
    else waiting.set(index, backlog.put(bytes));
  }

  async function drain(): Promise<void> {
    for (let held = waiting.get(next); held; held = waiting.get(next)) {
      waiting.delete(next);
      append(backlog.take(held));
      if (burst < BURST_BYTES) continue;
      burst = 0;
      await setImmediate();
      signal?.throwIfAborted();
    }
  }

  /** Returns the piece's chunk if that is now complete. */
  function gather({ index, box, bytes }: Piece): Gathering[] {
    const gathering = gatherings.get(index) ?? {
      index,
      pieces: [],
      missingPixels: pixelCount(chunkPlace(target, index).box),
    };
    if (came[index] || gathering.pieces.some((piece) => piece.box.x === box.x && piece.box.y === box.y))
      throw new Error(`a part of chunk ${index} of ${path} was added twice`);
    gathering.missingPixels -= pixelCount(box);
    gathering.pieces.push({ box, held: backlog.put(bytes) });
    gatherings.set(index, gathering);
    if (gathering.missingPixels > 0) return [];
    gatherings.delete(index);
    return [gathering];
  }

  async function encode(batch: Gathering[]): Promise<void> {
    checkOpen();
    signal?.throwIfAborted();
    const lists = batch.map(({ index, pieces }) =>
      pieces.map(({ box, held }) => ({ index, box, bytes: handOver(backlog.take(held)) })),
    );
    const chunks = await runner.run(encodePieces, { target, lists });
    checkOpen();
    for (const chunk of chunks) accept(chunk);
    await drain();
  }

  async function abort(): Promise<void> {
    if (!open) return;
    open = false;
    for (const held of [waiting, gatherings]) held.clear();
    backlog.close();
    container.discard();
  }

  return {
    target,
    abort,
    async add(encoded) {
      checkOpen();
      const complete: Gathering[] = [];
      for (const part of encoded)
        if ('highest' in part) highest = Math.max(highest, part.highest);
        else if ('facts' in part) accept(part);
        else complete.push(...gather(part));
      await forEachLimited(batchesOf(complete), runner.threads, (batch) => inLane(() => encode(batch)));
      await drain();
    },
    async finish() {
      try {
        if (came.includes(0))
          throw new Error(`${path} is incomplete: chunk ${came.indexOf(0)} of ${came.length} was never added`);
        container.begin?.(facts);
        next = Math.max(0, next);
        await drain();
        await container.commit(facts, highest);
      } finally {
        await abort();
      }
    },
  };
}
