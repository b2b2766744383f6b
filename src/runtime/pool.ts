import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Piscina } from 'piscina';
import { messageOf } from '../core/errors.js';
import { explainAddressLimit, hasAddressFlags, hasFewAddresses, kernelBoundFlag } from './address-space.js';
import { builtFile } from './built.js';
import { errorOf } from './failure.js';
import { collectionCount } from './garbage.js';
import { createGroups, MOST_IN_GROUP } from './groups.js';
import type { Manner, Runner, Task } from './task.js';
import { buffersToMove } from './transfer.js';
import type { Reply, Request } from './worker.js';

/** Worker threads that start on demand and never keep the process alive while idle. */
export interface Pool extends Runner {
  /** Stops the threads at once; tasks in flight, and later ones, reject. */
  close(): Promise<void>;
}

/** Workers run built code even when the caller runs from the source. */
function builtModule(url: string): string {
  const source = /^.*\/(src\/.*)\.ts$/.exec(url);
  return source ? pathToFileURL(builtFile(`${source[1]}.js`)).href : url;
}

export function createPool(threads: number): Pool {
  // The bound that the process started with was for the default number of threads.
  if (hasAddressFlags() && hasFewAddresses()) setFlagsFromString(kernelBoundFlag(threads));
  const piscina = new Piscina<Request[], Reply[]>({
    filename: builtFile('src/runtime/worker.js'),
    minThreads: 0,
    maxThreads: threads,
    idleTimeout: 60_000,
    // An idle worker has to run its event loop, or it never frees its buffers.
    atomics: 'disabled',
    recordTiming: false,
    // The caller's flags, such as --input-type or a loader, are not meant for workers.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  let startFailure: Error | undefined;
  // A thread that dies between tasks has failed nobody. But if none can start, piscina lets its tasks wait for ever.
  piscina.on('error', (error) => {
    if (piscina.threads.length > 0 || piscina.queueSize === 0) return;
    const fix = 'see "ulimit -a" for a limit on open files, processes or addresses, or give fewer ‘threads’';
    startFailure = Object.assign(Error(`cannot start a thread: ${messageOf(error)}; ${fix}`), { code: 'ETHREAD' });
    piscina.destroy().catch(() => {});
  });
  let closed = false;
  async function send(requests: Request[]): Promise<Reply[]> {
    // piscina would start threads again.
    if (closed) throw new Error('the threads have been stopped');
    return piscina.run(requests, { transferList: buffersToMove(requests) as never }).catch((error) => {
      throw (/^Terminating/.test(messageOf(error)) && startFailure) || error;
    });
  }
  const sendInGroup = createGroups(threads, MOST_IN_GROUP, send);
  return {
    threads,
    async run<Input, Output>({ module, name }: Task<Input, Output>, input: Input, manner?: Manner): Promise<Output> {
      const request = { module: builtModule(module), name, input, collections: collectionCount() };
      const reply = manner?.grouped ? await sendInGroup(request) : (await send([request]))[0];
      if ('output' in reply) return reply.output as Output;
      throw explainAddressLimit(errorOf(reply.failure));
    },
    close() {
      closed = true;
      return piscina.destroy();
    },
  };
}
