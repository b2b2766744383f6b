// `ulimit -v` counts addresses, whether or not memory stands behind them. V8 reserves 10 GiB for each WebAssembly memory
// so that it need not check accesses, and every kernel on every thread has a memory. With the checks turned on, it
// reserves only as much as a memory may grow to, and that can be bounded.
import { InputError, messageOf } from '../core/errors.js';
import { addressLimit } from './limits.js';
import { formatBytes } from './memory.js';

const CHECK_ACCESSES = '--disable-wasm-trap-handler';
const MOST_PAGES = '--wasm-max-mem-pages';
const PAGE_BYTES = 2 ** 16;
const PAGES_IN_4_GIB = 2 ** 16;
/** From here on there is room for the reservations of hundreds of threads. */
const AMPLE_BYTES = 2 ** 45;
/** How many kernels one image can bring into use on a worker thread, and on the main thread. */
const [WORKER_KERNELS, MAIN_KERNELS] = [6, 2];
const EXHAUSTED =
  /WebAssembly\.(Memory|Instance)|wasm memory|allocation failed|out of memory|^unreachable$|^EAGAIN$|ENOMEM/i;

export const hasFewAddresses = (): boolean => addressLimit() < AMPLE_BYTES;

/** The flag that shares half of the addresses among the kernels of so many threads. */
export function kernelBoundFlag(threads: number): string {
  const pages = Math.floor(addressLimit() / 2 / (threads * WORKER_KERNELS + MAIN_KERNELS) / PAGE_BYTES);
  return `${MOST_PAGES}=${Math.min(pages, PAGES_IN_4_GIB)}`;
}

/** What Node has to be started with where addresses are few. The first flag cannot be set later. */
export const addressFlags = (threads: number): string[] => [CHECK_ACCESSES, kernelBoundFlag(threads)];

export const hasAddressFlags = (): boolean =>
  process.execArgv.includes(CHECK_ACCESSES) && process.execArgv.some((flag) => flag.startsWith(MOST_PAGES));

/** `flagged` says whether the process that failed had the flags. */
export function addressAdvice(flagged = hasAddressFlags()): string {
  const cure = flagged
    ? 'raise it, or give fewer ‘threads’ or less ‘memory’'
    : `lift it, or start Node with ${addressFlags(2).join(' ')}`;
  return `"ulimit -v" allows only ${formatBytes(addressLimit())} of addresses; ${cure}`;
}

/** Names the cause and the cure of an allocation that `ulimit -v` refused. Any other error comes back as it is. */
export function explainAddressLimit(error: unknown): unknown {
  const message = messageOf(error);
  if (!EXHAUSTED.test(message) || message.includes('ulimit') || !hasFewAddresses()) return error;
  return new InputError(`cannot reserve memory, since ${addressAdvice()}`, { cause: error });
}
