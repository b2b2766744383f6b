// What every call does around its stages: it shares out threads and memory, and looks after the scratch folder.
import { admit, type Need, totals } from '../pipeline/need.js';
import type { Grid } from '../pipeline/values/grid.js';
import type { WorkContext } from '../runtime/context.js';
import { host } from '../runtime/host.js';
import { inlineRunner } from '../runtime/task.js';
import type { WorkOptions } from './types.js';

/** `WorkOptions` once they are checked. */
export interface Working extends Omit<WorkOptions, 'memory'> {
  memory?: number;
}

interface Work<Value> {
  need: Need;
  run(context: WorkContext): Promise<Value>;
}

interface Subject {
  /** For messages. */
  path: string;
  /** Pixels over all frames, which tell whether threads pay. */
  pixels: number;
  /** What else the caller can do when memory is short. */
  instead?: string;
}

export interface Outcome<Value> {
  value: Value;
  warnings: string[];
  /** Where the value's files are, if it has any. The caller removes it. */
  scratch?: string;
}

/** Work on no more pixels than this is over before a thread would have started. */
const INLINE_PIXELS = 2 ** 18;

/** `plan` says what the work needs on so many threads. Unless they are named, threads give way to memory. */
export async function perform<Value>(
  { path, pixels, instead }: Subject,
  options: Working,
  plan: (threads: number) => Work<Value> | Promise<Work<Value>>,
): Promise<Outcome<Value>> {
  const { signal, onProgress, memory = host.defaultMemory() } = options;
  signal?.throwIfAborted();
  const inline = pixels <= INLINE_PIXELS;
  let threads = inline ? 1 : (options.threads ?? host.defaultThreads(memory));
  let work = await plan(threads);
  while (options.threads === undefined && threads > 1 && host.idleMemory(threads) + totals(work.need).least > memory)
    work = await plan(--threads);

  const warnings: string[] = [];
  const onWarning = (message: string): void => {
    warnings.push(message);
    options.onWarning?.(message);
  };
  const overhead = host.idleMemory(threads);
  const runner = inline ? inlineRunner : await host.runner(threads);
  const given: WorkContext = {
    runner,
    overhead,
    memory: memory - overhead,
    scratch: '',
    signal,
    onProgress,
    onWarning,
  };
  const context = { ...admit(path, work.need, given, instead), scratch: host.newScratch(options.scratch) };
  let kept: string | undefined;
  try {
    const value = await work.run(context);
    signal?.throwIfAborted();
    onProgress?.(1);
    kept = context.streamed ? context.scratch : undefined;
    return { value, warnings, scratch: kept };
  } catch (error) {
    throw host.explain(error);
  } finally {
    if (!kept) host.removeScratch(context.scratch);
  }
}

/** For work whose outcome does not lie in the scratch folder. */
export async function complete<Value>(...call: Parameters<typeof perform<Value>>): Promise<Outcome<Value>> {
  const { value, warnings, scratch } = await perform(...call);
  if (scratch) host.removeScratch(scratch);
  return { value, warnings };
}

export function subjectOf({ path, width, height, depth, frames }: Grid, instead?: string): Subject {
  return { path, pixels: width * height * depth * frames, instead };
}
