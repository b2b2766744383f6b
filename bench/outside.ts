// Runs other processes on a benchmark's pixels: a peer to compare with, and a fresh Node that makes the library call.
import { execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bytesOf, sampleTypeOf } from '../src/core/raster/samples.js';
import type { Window } from '../src/core/raster/window.js';
import { measureNode } from './command.js';

export const AGAINST_HELP =
  'A program to alternate with, called as COMMAND PIXELS DTYPE BANDS DEPTH HEIGHT WIDTH CONNECTIVITY MASK|- OUT|-. ' +
  'PIXELS is raw (band, z, y, x) and DTYPE is as in NumPy (u1, f4). A number that it prints last is taken as its ' +
  'seconds. If it writes raw OUT.w1 and OUT.w2, they must equal ours.';

/** An image as raw files in a folder. */
export class RawImage {
  private readonly image: Window;
  private readonly connectivity: number;
  private readonly folder: string;

  constructor(image: Window, connectivity: number, folder: string) {
    this.image = image;
    this.connectivity = connectivity;
    this.folder = folder;
    writeFileSync(join(folder, 'pixels'), bytesOf(image.data));
    if (image.mask) writeFileSync(join(folder, 'mask'), image.mask);
  }

  private quoted(name: string): string {
    return JSON.stringify(join(this.folder, name));
  }

  /** The seconds that the command takes. */
  time(command: string, out = '-'): number {
    const { box, bands, data, mask } = this.image;
    const dtype = `${sampleTypeOf(data)[0]}${data.BYTES_PER_ELEMENT}`;
    const args = [
      this.quoted('pixels'),
      dtype,
      bands,
      box.depth,
      box.height,
      box.width,
      this.connectivity,
      mask ? this.quoted('mask') : '-',
      out,
    ];
    const start = performance.now();
    const printed = execSync(`${command} ${args.join(' ')}`, { encoding: 'utf8' });
    return Number(printed.trim().split('\n').at(-1)) || (performance.now() - start) / 1000;
  }

  /** The command's W¹ and W², if it writes them. */
  maps(command: string): Buffer[] | undefined {
    const files = ['w1', 'w2'].map((name) => join(this.folder, `out.${name}`));
    this.time(command, this.quoted('out'));
    const maps = files.every(existsSync) ? files.map((file) => readFileSync(file)) : undefined;
    for (const file of files) rmSync(file, { force: true });
    return maps;
  }

  /** A module that loads the pixels, and defines `call(threads)` as the library call on them. */
  private caller(tile?: number): string {
    const { box, bands, data, mask } = this.image;
    const read = (name: string): string => `readFileSync(${this.quoted(name)})`;
    return `
      import { readFileSync } from 'node:fs';
      import { constrainedConnectivity } from 'ultrashed';
      const file = ${read('pixels')};
      const data = new ${data[Symbol.toStringTag]}(file.buffer, file.byteOffset, ${data.length});
      const raster = { ...${JSON.stringify({ ...box, bands })}, data, mask: ${mask && read('mask')} };
      const options = ${JSON.stringify({ tile, connectivity: this.connectivity })};
      const call = (threads) => constrainedConnectivity(raster, { ...options, threads });`;
  }

  /** The peak resident bytes of a process that loads the pixels and makes one library call. */
  peakMemory(threads: number, tile?: number): number {
    return measureNode(['--input-type=module', '-e', `${this.caller(tile)} await call(${threads});`]).peak;
  }

  /**
   * The calls are timed in a plain Node, as a user's are. This one has a TypeScript loader, and starting the other
   * program write-protects all its pages. `call` gives its seconds, and those for which the main thread was busy.
   */
  startCaller(tile?: number): { call(threads: number): Promise<{ seconds: number; busy: number }>; stop(): void } {
    const serve = `process.on('message', async (threads) => {
      const before = performance.eventLoopUtilization();
      await call(threads);
      const { active, idle } = performance.eventLoopUtilization(before);
      process.send({ seconds: (active + idle) / 1000, busy: active / 1000 });
    });`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', this.caller(tile) + serve], {
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    const ended = new AbortController();
    child.on('exit', () => ended.abort());
    return {
      async call(threads) {
        child.send(threads);
        return (await once(child, 'message', { signal: ended.signal }))[0];
      },
      stop: () => child.kill(),
    };
  }
}
