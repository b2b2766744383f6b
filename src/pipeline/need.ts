// The one model of memory. Each stage states its need from the headers alone, and a plan adds them up.
import { InputError } from '../core/errors.js';
import type { WorkContext } from '../runtime/context.js';
import { formatBytes } from '../runtime/memory.js';

/** In bytes, beyond the idle process and its threads. */
export interface Need {
  /** While the stage runs, with its values in files. It must be enough. */
  least: number;
  /** While the stage runs, with its values in memory and all that would make it faster. */
  most: number;
  /** The values that it hands on, when they lie in memory. */
  values: number;
  /** What stays in the threads afterwards, since the memory of a kernel cannot shrink. */
  arenas: number;
}

export const NO_NEED: Need = { least: 0, most: 0, values: 0, arenas: 0 };

/** Of stages that run one after another. */
export function inTurn(needs: Need[]): Need {
  return needs.reduce(
    (all, need) => ({
      least: Math.max(all.least, need.least),
      most: Math.max(all.most, need.most),
      values: all.values + need.values,
      arenas: all.arenas + need.arenas,
    }),
    NO_NEED,
  );
}

/** What it takes to stream, and to keep every value in memory. */
export function totals({ least, most, values, arenas }: Need): { least: number; inMemory: number } {
  const inMemory = Math.ceil(arenas + values + most);
  // No budget would ever be found too small for it, or large enough.
  if (Number.isNaN(inMemory + least)) throw new Error('a stage has stated its need as NaN');
  return { least: Math.min(inMemory, Math.ceil(arenas + least)), inMemory };
}

/** The code of an error that more memory would cure. */
export const TOO_LITTLE_MEMORY = 'ERR_TOO_LITTLE_MEMORY';

/** The one refusal for want of memory. `bytes` is what `context.memory` would have to be. */
export function tooLittleMemory(path: string, bytes: number, context: Budget, instead = ''): InputError {
  const { overhead = 0, memory, runner } = context;
  // The threads are named too, since more memory would raise their default, and with it the need.
  const threads = `with ‘threads’ ${runner.threads}${runner.threads > 1 ? ' (less with fewer)' : ''}`;
  const message = `${path}: needs ‘memory’ ${formatBytes(overhead + bytes)} ${threads}, but has ${formatBytes(overhead + memory)}`;
  return Object.assign(new InputError(message + (instead && `; raise it, or ${instead}`)), { code: TOO_LITTLE_MEMORY });
}

type Budget = Pick<WorkContext, 'memory' | 'overhead'> & { runner: { threads: number } };

/** Refuses work that does not fit, and otherwise decides where its values lie. */
export function admit<Context extends WorkContext>(
  path: string,
  need: Need,
  context: Context,
  instead?: string,
): Context {
  const { least, inMemory } = totals(need);
  if (context.memory < least) throw tooLittleMemory(path, least, context, instead);
  return { ...context, streamed: context.memory < inMemory };
}

/** The context of one stage: the memory that the other stages' values and arenas leave to it. */
export function shareOf<Context extends WorkContext>(stage: Need, all: Need, context: Context): Context {
  const taken = all.arenas - stage.arenas + (context.streamed ? 0 : all.values - stage.values);
  return { ...context, memory: context.memory - taken, overhead: (context.overhead ?? 0) + taken };
}
