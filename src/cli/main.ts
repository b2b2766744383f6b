#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { builtFile } from '../built.js';
import { InputError, messageOf, UsageError } from '../errors.js';
import { bench } from './commands/bench.js';
import { cut } from './commands/cut.js';
import { doctor } from './commands/doctor.js';
import { info } from './commands/info.js';
import { job } from './commands/job.js';
import { render } from './commands/render.js';
import { run } from './commands/run.js';
import { schedule } from './commands/schedule.js';
import { status } from './commands/status.js';
import { verify } from './commands/verify.js';
import { view } from './commands/view.js';
import { worker } from './commands/worker.js';
import { type Command, dispatch } from './parse.js';

/** In the order of `--help`. */
const COMMANDS: Command[] = [
  // Computing
  run,
  info,
  // Using a result
  view,
  cut,
  render,
  verify,
  // Unattended jobs
  job,
  schedule,
  worker,
  status,
  // This machine
  bench,
  doctor,
];

/** Bad calls, bad input and the system's refusals get a line; anything else is our fault and gets its stack. */
function describe(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const expected = error instanceof UsageError || error instanceof InputError || 'code' in error;
  return expected ? messageOf(error) : (error.stack ?? error.message);
}

// A reader that has seen enough, such as `head`, must not bring a batch down.
for (const stream of [process.stdout, process.stderr])
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && error.code !== 'EIO') throw error;
  });

try {
  const { version } = JSON.parse(readFileSync(builtFile('../package.json'), 'utf8'));
  await dispatch(process.argv.slice(2), COMMANDS, version);
} catch (error) {
  // A Redis URL in the wrong place is quoted back like any other argument, but never its password.
  process.stderr.write(`ultrashed: ${describe(error).replace(/(rediss?:\/+)\S*@/gi, '$1***@')}\n`);
  process.exitCode = error instanceof UsageError ? 2 : 1;
}
