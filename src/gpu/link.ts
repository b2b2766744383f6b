import { type ChildProcess, fork } from 'node:child_process';
import { builtFile } from '../runtime/built.js';
import type { Batch, Computed, Opened, Path, Reply } from './protocol.js';

/** A device that has said nothing for this long has hung. */
const PATIENCE_SECONDS = 120;

/** One way to reach a device. */
export interface Route {
  path: Path;
  /** The kind of driver, for messages. */
  driver: string;
  gles?: boolean;
  env?: Record<string, string>;
}

/** The job's end of the process that owns a device. It keeps the job alive only while a reply is due. */
export class Link {
  readonly opened: Promise<Opened>;
  private readonly child: ChildProcess;
  private readonly exited: Promise<void>;
  private readonly waiting: { resolve(reply: Reply): void; reject(error: Error): void }[] = [];
  private watchdog?: NodeJS.Timeout;
  private failure?: Error;

  constructor({ path, gles, env }: Route) {
    this.child = fork(builtFile('src/gpu/host.js'), [path, gles ? 'gles' : 'native'], {
      env: { ...process.env, ...env },
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.child.unref();
    this.child.channel?.unref();
    this.exited = new Promise((resolve) => {
      const end = (reason: string): void => {
        this.fail(reason);
        resolve();
      };
      this.child.on('error', (error) => end(error.message));
      this.child.on('exit', (code, signal) => end(`the driver's process ended with ${signal ?? `status ${code}`}`));
    });
    this.child.on('message', (reply: Reply) => {
      if ('failure' in reply) return this.fail(reply.failure.trim().split('\n')[0]);
      this.waiting.shift()?.resolve(reply);
      this.watch();
    });
    this.opened = this.nextReply() as Promise<Opened>;
  }

  /** Once a batch has failed, all later ones do. */
  async run(batch: Batch): Promise<Computed> {
    if (this.failure) throw this.failure;
    // A write fails only if the process has ended, and its exit says why.
    this.child.send(batch, () => {});
    return this.nextReply() as Promise<Computed>;
  }

  close(): Promise<void> {
    this.fail('the device was closed');
    this.child.ref();
    return this.exited;
  }

  private nextReply(): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ resolve, reject }) === 1) this.watch();
    });
  }

  /** Counts ticks, not time, so that a job which was suspended does not blame the device. */
  private watch(): void {
    clearInterval(this.watchdog);
    if (this.waiting.length === 0) return;
    let seconds = 0;
    this.watchdog = setInterval(() => {
      if (++seconds >= PATIENCE_SECONDS) this.fail(`the device did not answer for ${PATIENCE_SECONDS} s`);
    }, 1000);
  }

  private fail(reason: string): void {
    this.failure ??= new Error(reason);
    this.child.kill('SIGKILL');
    for (const { reject } of this.waiting.splice(0)) reject(this.failure);
    this.watch();
  }
}
