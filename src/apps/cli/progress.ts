import { posix, sep } from 'node:path';
import type { Report } from '../../batch/report.js';
import type { Watcher } from '../../batch/run.js';
import { plural } from '../../core/wording.js';
import { withFlags } from './print.js';

const BAR_CELLS = 24;
const REDRAW_MS = 125;
/** Without a terminal, how long a log may stay silent during a long image. */
const SILENCE_MS = 30_000;
const CLEAR_LINE = '\r\x1b[K';

/** A message as it is printed: paths from the current folder, and no character that a terminal would obey. */
export function shown(message: string): string {
  const here = process.cwd() + sep;
  const short = here.length > 2 ? message.replaceAll(` ${here}`, ' ') : message;
  return withFlags(short.startsWith(here) ? short.slice(here.length) : short).replace(
    /\p{Cc}/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

function duration(seconds: number): string {
  if (seconds < 59.5) return `${seconds.toFixed(seconds < 1 ? 2 : seconds < 10 ? 1 : 0)} s`;
  const [whole, minutes] = [Math.round(seconds), Math.round(seconds / 60)];
  return whole < 3600
    ? `${Math.floor(whole / 60)} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

const megapixels = (pixels: number): string => (pixels / 1e6).toFixed(pixels < 1e6 ? 2 : 1);

export function summaryOf({ images, remaining, seconds }: Report, output: string): string {
  const having = (status: string): Report['images'] => images.filter((image) => image.status === status);
  const counts = {
    done: having('done').length,
    'up to date': having('skipped').length,
    failed: having('failed').length,
    remaining,
  };
  const parts = Object.entries(counts).flatMap(([name, count]) =>
    count > 0 || name === 'done' ? `${count} ${name}` : [],
  );
  const pixels = having('done').reduce((sum, image) => sum + (image.pixels ?? 0), 0);
  const rate = pixels >= 1e6 ? ` (${megapixels(pixels)} Mpx at ${megapixels(pixels / seconds)} Mpx/s)` : '';
  return shown(`${parts.join(', ')} in ${duration(seconds)}${rate}; results in ${output}`);
}

export interface Progress extends Watcher {
  /** For a run on other machines, of which only the counts are known. */
  onCount(ended: number, total: number, workers: number): void;
  close(): void;
}

/** Shows a run on stderr: a bar on a terminal, a line per image elsewhere, and only failures when quiet. */
export function createProgress(signal: AbortSignal, quiet = false): Progress {
  const { stderr } = process;
  const hasBar = stderr.isTTY && process.env.TERM !== 'dumb' && !quiet;
  const images = new Map<string, { share: number; fraction: number; pixels: number }>();
  const sum = { images: 0, ended: 0, fraction: 0, before: 0, pixels: 0 };
  let remoteWorkers: number | undefined;
  let [begun, lastLine] = [0, 0];
  let timer: NodeJS.Timeout | undefined;

  function state(): string {
    const seconds = (performance.now() - begun) / 1000;
    const gained = sum.fraction - sum.before;
    const pace =
      remoteWorkers === undefined
        ? `${megapixels(sum.pixels / seconds)} Mpx/s`
        : `${remoteWorkers} worker${remoteWorkers === 1 ? '' : 's'}`;
    const left =
      gained > 0 && sum.fraction < 1 && seconds > 1
        ? `  ${duration(Math.ceil((seconds * (1 - sum.fraction)) / gained))} left`
        : '';
    return `${Math.floor(sum.fraction * 100 + 1e-6)}%  ${sum.ended}/${sum.images}  ${pace}${left}`;
  }

  function print(line: string): void {
    stderr.write(`${hasBar ? CLEAR_LINE : ''}${shown(line)}\n`);
    lastLine = performance.now();
  }

  function redraw(): void {
    const bar = '█'.repeat(Math.round(sum.fraction * BAR_CELLS)).padEnd(BAR_CELLS, '░');
    if (hasBar) stderr.write(CLEAR_LINE + `${bar} ${state()}`.slice(0, (stderr.columns || 80) - 1));
    else if (performance.now() - lastLine > SILENCE_MS) print(state());
  }

  function onProgress(result: string, fraction: number, pixels: number): void {
    const image = images.get(result);
    if (!image) return;
    sum.fraction += (fraction - image.fraction) * image.share;
    sum.pixels += fraction * pixels - image.pixels;
    Object.assign(image, { fraction, pixels: fraction * pixels });
  }

  return {
    signal,
    onProgress,
    onNote: (message) => void (quiet || print(`note: ${message}`)),
    onStart(tasks) {
      // A file's size stands for its work, since pixel counts are unknown until each file is opened.
      const total = tasks.reduce((bytes, task) => bytes + task.bytes + 1, 0);
      for (const { result, bytes } of tasks) images.set(result, { share: (bytes + 1) / total, fraction: 0, pixels: 0 });
      sum.images = tasks.length;
      begun = lastLine = performance.now();
      if (!quiet) timer = setInterval(redraw, REDRAW_MS).unref();
    },
    onImage({ source, result, error, warnings = [], seconds = 0, pixels = 0, regions }) {
      onProgress(result, 1, pixels);
      if (images.delete(result)) sum.ended++;
      if (error) return print(`failed: ${error}`);
      if (quiet) return;
      if (!hasBar || !sum.images)
        print(
          `${sum.images ? `[${sum.ended}/${sum.images}]` : 'done:'} ${source}${source.endsWith(posix.basename(result)) ? '' : ` (${posix.basename(result)})`}  ${megapixels(pixels)} Mpx  ${regions === undefined ? '' : `${plural(regions, 'region')}  `}${duration(seconds)}`,
        );
      for (const warning of warnings) print(`warning: ${warning.includes(source) ? '' : `${source}: `}${warning}`);
    },
    onCount(ended, total, workers) {
      const changed = ended !== sum.ended || workers !== remoteWorkers;
      if (remoteWorkers === undefined) [begun, sum.before] = [performance.now(), total ? ended / total : 0];
      Object.assign(sum, { ended, images: total, fraction: total ? ended / total : 1 });
      remoteWorkers = workers;
      if (hasBar) redraw();
      else if (changed && !quiet) print(state());
    },
    close() {
      clearInterval(timer);
      if (hasBar) stderr.write(CLEAR_LINE);
    },
  };
}
