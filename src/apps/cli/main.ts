#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { InputError, messageOf, UsageError } from '../../core/errors.js';
import { explainAddressLimit } from '../../runtime/address-space.js';
import { builtFile } from '../../runtime/built.js';
import { type Command, dispatch } from './parse.js';
import { printError } from './print.js';
import { followSupervisor, needsSupervisor, supervise, supervised } from './supervisor.js';

/** In the order of `--help`. */
const COMMANDS: Record<string, () => Promise<Command>> = {
  // Computing
  segment: async () => (await import('./commands/segment.js')).segment,
  run: async () => (await import('./commands/run.js')).run,
  info: async () => (await import('./commands/info.js')).info,
  // Using a result
  view: async () => (await import('./commands/view.js')).view,
  cut: async () => (await import('./commands/cut.js')).cut,
  render: async () => (await import('./commands/render.js')).render,
  verify: async () => (await import('./commands/verify.js')).verify,
  // Unattended jobs
  job: async () => (await import('./commands/job.js')).job,
  schedule: async () => (await import('./commands/schedule.js')).schedule,
  worker: async () => (await import('./commands/worker.js')).worker,
  status: async () => (await import('./commands/status.js')).status,
  // This machine
  bench: async () => (await import('./commands/bench.js')).bench,
  doctor: async () => (await import('./commands/doctor.js')).doctor,
};

/** A call that starts with a command needs no other; the rest get help or an error that lists them all. */
function commandsFor([first]: string[]): Promise<Command[]> {
  const loaders = Object.hasOwn(COMMANDS, first) ? [COMMANDS[first]] : Object.values(COMMANDS);
  return Promise.all(loaders.map((load) => load()));
}

/** Bad calls, bad input and the system's refusals get a line; anything else is our fault and gets its stack. */
function describe(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const expected = error instanceof UsageError || error instanceof InputError || 'code' in error;
  return expected ? messageOf(error) : (error.stack ?? error.message);
}

// Neither a reader that has seen enough, such as `head`, nor a log on a full disk may bring a batch down.
process.stderr.on('error', () => {});
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE' || error.code === 'EIO') return;
  printError(`ultrashed: cannot write to the standard output: ${error.message}`);
  process.once('exit', (status) => {
    process.exitCode = status || 1;
  });
});

function fail(error: unknown): void {
  // A Redis URL in the wrong place is quoted back like any other argument, but never its password.
  printError(`ultrashed: ${describe(explainAddressLimit(error)).replace(/(rediss?:\/+)\S*@/gi, '$1***@')}`);
  process.exitCode = error instanceof UsageError ? 2 : 1;
}

async function main(args: string[]): Promise<void> {
  if (needsSupervisor(args)) return supervise(args);
  if (supervised) followSupervisor();
  const { version } = JSON.parse(readFileSync(builtFile('../package.json'), 'utf8'));
  await dispatch(args, await commandsFor(args), version);
}

// Node reports success when it runs out of work, even if the command still waits.
const stalled = (): void => fail(new Error('the command ended before it was done'));
process.once('beforeExit', stalled);
main(process.argv.slice(2))
  .catch(fail)
  .finally(() => process.off('beforeExit', stalled));
