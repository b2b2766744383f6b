// Some commands run in a second process, which this one watches: to start Node with the flags that `ulimit -v` calls
// for, and to start a job again when native code has crashed. The job then takes up the images that were in flight one
// by one (see batch/suspects.ts). Other calls are spared the time that a second start takes.
import { once } from 'node:events';
import { addressAdvice, addressFlags, hasAddressFlags, hasFewAddresses } from '../../runtime/address-space.js';
import { defaultMemory, defaultThreads } from '../../runtime/memory.js';
import { printError } from './print.js';

const ROLE = 'ULTRASHED_SUPERVISED';
const CRASHES = ['SIGSEGV', 'SIGABRT', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGTRAP'];
/** Windows has no such signals: there an abort ends with 134, and a fault with a status from this one up. */
const [WINDOWS_ABORT, WINDOWS_FAULTS] = [134, 0xc0000000];
const MOST_CRASHES_AN_HOUR = 20;
const HOUR_MS = 3_600_000;

/** Set in the second process. */
export const supervised = process.env[ROLE] as 'started' | 'restarted' | undefined;

/** A job file behind a pipe could not be read by a second process, or a second time. */
const runsJobHere = (args: string[]): boolean =>
  ['job', 'schedule'].includes(args[0]) &&
  !args.some((arg) => /^(--(queue|dry-run|schema|help)\b|\/dev\/(fd|stdin)|\/proc\/)/.test(arg));

const needsFlags = (): boolean => hasFewAddresses() && !hasAddressFlags();

export const needsSupervisor = (args: string[]): boolean => !supervised && (runsJobHere(args) || needsFlags());

/** Makes the second process end with the first, even if that is killed. */
export function followSupervisor(): void {
  delete process.env[ROLE];
  const die = (): void => void process.kill(process.pid, 'SIGKILL');
  if (process.connected === false) die();
  process.once('disconnect', die);
  process.channel?.unref();
}

/** Runs the command in a second process, and ends as that does. */
export async function supervise(args: string[]): Promise<void> {
  const { fork } = await import('node:child_process');
  const flags = needsFlags() ? addressFlags(defaultThreads(defaultMemory())) : [];
  // The C library would reserve 64 MiB for each thread that allocates.
  const env = { ...(flags.length > 0 && { MALLOC_ARENA_MAX: '2' }), ...process.env };
  const start = (role: typeof supervised): ReturnType<typeof fork> =>
    fork(process.argv[1], args, { execArgv: [...process.execArgv, ...flags], env: { ...env, [ROLE]: role } });
  let child = start('started');

  let stopping = false;
  const names = ['SIGINT', 'SIGTERM'] as const;
  function endBy(signal: NodeJS.Signals): void {
    for (const name of names) process.off(name, pass);
    process.kill(process.pid, signal);
  }
  function pass(signal: NodeJS.Signals): void {
    if (stopping) endBy(signal);
    // On Windows this would end the child at once, and the console has told it already.
    else if (process.platform !== 'win32') child.kill(signal);
    stopping = true;
  }
  for (const name of names) process.on(name, pass);

  for (let crashes: number[] = []; ; child = start('restarted')) {
    const [status, signal] = await once(child, 'exit');
    process.exitCode = status ?? 1;
    if (!CRASHES.includes(signal) && status !== WINDOWS_ABORT && status < WINDOWS_FAULTS)
      return signal ? endBy(signal) : undefined;
    crashes = [...crashes.filter((time) => Date.now() - time < HOUR_MS), Date.now()];
    const crash = `the process crashed with ${signal ?? `status ${status}`}`;
    if (stopping || !runsJobHere(args) || crashes.length > MOST_CRASHES_AN_HOUR) {
      process.exitCode = 1;
      return printError(`ultrashed: ${crash}${hasFewAddresses() ? `, perhaps because ${addressAdvice(true)}` : ''}`);
    }
    printError(`note: ${crash}; starting again`);
  }
}
