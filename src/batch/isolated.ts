// Computes images in a child process, one at a time, so that a crash fails only the image that caused it.
import { type ChildProcess, fork } from 'node:child_process';
import { InputError } from '../core/errors.js';
import { addressAdvice, hasAddressFlags, hasFewAddresses } from '../runtime/address-space.js';
import { builtFile } from '../runtime/built.js';
import { errorOf, type Failure } from '../runtime/failure.js';
import type { Machine, MachineSettings } from './machine.js';
import type { ImageReport } from './report.js';
import type { ImageTask } from './task.js';

export interface Order {
  settings: MachineSettings;
  reserved: number;
  task: ImageTask;
  output: string;
  /** What the paths of the child's files start with. They lie in the parent's workspace. */
  prefix: string;
}

export type Answer = { progress: [fraction: number, pixels: number] } | { image: ImageReport } | { failure: Failure };

export class Crash extends InputError {}

function crashOf(status: number | null, signal: NodeJS.Signals | null): Crash {
  if (signal === 'SIGKILL')
    return new Crash('its process was killed, as the system does when memory runs out; give a lower ‘memory’');
  // Node's own status for an error that nothing caught, as when it cannot load its modules.
  if (status === 1)
    return new Crash('a process of its own did not start; see "ulimit -a" for a limit on open files or processes');
  const fix = hasFewAddresses() ? addressAdvice() : 'the file may be damaged, so save it again or convert it to TIFF';
  return new Crash(`it crashed its process with ${signal ?? `status ${status}`}; ${fix}`);
}

/** The arguments are those of `openMachine`. Each call of `process` must wait for the one before. */
export function openIsolated(settings: MachineSettings, reserved: number): Pick<Machine, 'process' | 'close'> {
  let running: { child: ChildProcess; ended: Promise<Error> } | undefined;

  function start(): NonNullable<typeof running> {
    const child = fork(builtFile('src/batch/isolated-child.js'), {
      // The caller's other flags, such as --input-type or a loader, are not meant for the child.
      execArgv: hasAddressFlags() ? process.execArgv.filter((flag) => flag.includes('wasm-')) : [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    const ended = new Promise<Error>((resolve) => {
      child.on('error', resolve).on('exit', (status, signal) => resolve(crashOf(status, signal)));
    }).finally(() => {
      running = undefined;
    });
    return { child, ended };
  }

  return {
    async process(task, workspace, { signal, onProgress }) {
      signal.throwIfAborted();
      running ??= start();
      const { child, ended } = running;
      const answered = new Promise<ImageReport>((resolve, reject) => {
        child.removeAllListeners('message').on('message', (answer: Answer) => {
          if ('progress' in answer) onProgress(...answer.progress);
          else if ('image' in answer) resolve(answer.image);
          else reject(errorOf(answer.failure));
        });
        ended.then(reject);
      });
      const order: Order = { settings, reserved, task, output: workspace.output, prefix: workspace.newPath() };
      // A child that cannot be reached has ended, which is reported above.
      child.send(order, () => {});
      return answered;
    },
    async close() {
      running?.child.kill('SIGKILL');
      await running?.ended;
    },
  };
}
