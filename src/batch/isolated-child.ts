// The entry point of the process that isolated.ts starts.
import { failureOf } from '../runtime/failure.js';
import type { Answer, Order } from './isolated.js';
import { type Machine, openMachine } from './machine.js';

let machine: Promise<Machine> | undefined;
let serial = 0;

const answer = (message: Answer): void => void process.send?.(message, undefined, undefined, () => {});

process.on('message', async ({ settings, reserved, task, output, prefix }: Order) => {
  try {
    machine ??= openMachine(settings, reserved, () => {});
    const workspace = { output, newPath: () => `${prefix}-${serial++}` };
    const onProgress = (fraction: number, pixels: number): void => answer({ progress: [fraction, pixels] });
    answer({
      image: await (await machine).process(task, workspace, { signal: new AbortController().signal, onProgress }),
    });
  } catch (error) {
    answer({ failure: failureOf(error) });
  }
});

// Ctrl-C reaches the parent too, which must not take this process's end for a crash.
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => {});
const die = (): void => void process.kill(process.pid, 'SIGKILL');
process.on('disconnect', die);
if (!process.connected) die();
