// The inputs that take more than a look into a folder: URLs, and files that hold several images.
import { locate } from '../io/read/store/open.js';
import { shownUrl } from '../io/read/store/url.js';
import { causeOf } from './faults.js';
import type { Input } from './input.js';
import { type Permits, peekAt } from './peek.js';

/** The last part of a URL's path, as a name that any file system takes. */
function resultName(source: string): string {
  const last = source.slice(source.lastIndexOf('/') + 1);
  const decoded = new URLSearchParams(`name=${last.replace(/[+&]/g, encodeURIComponent)}`).get('name') as string;
  return decoded.replace(/[\\/:*?"<>|\p{Cc}]|^\./gu, '_') || '_';
}

function problemOf(source: string, error: unknown): string {
  return causeOf(error).replace(`${source}: `, '');
}

/** Asks the server what it has. `earlier` are the inputs that were found before. */
export async function inputAt(url: string, earlier: Input[], permits?: Permits): Promise<Input> {
  const source = shownUrl(url);
  const input = { source, result: resultName(source) };
  if (permits?.(source) === false)
    return { ...input, problem: 'this worker fetches no URL; start it with ‘allowUrls’' };
  if (earlier.some((other) => other.source === source && other.remote && other.remote.url !== url))
    return { ...input, problem: 'another input differs from it only in its query; give each its own output folder' };
  try {
    return { ...input, remote: (await locate(url)).remote };
  } catch (error) {
    return { ...input, problem: problemOf(source, error) };
  }
}

/** An input for each image in a file. */
export async function eachSeries(input: Input, permits?: Permits): Promise<Input[]> {
  const { source: path, remote, problem, result } = input;
  const count = problem ? undefined : (await peekAt({ path, remote }, { series: 1 }, permits))?.series?.count;
  if (!count) return [input];
  return Array.from({ length: count }, (_, at) => ({ ...input, result: `${result}.series-${at + 1}`, series: at + 1 }));
}
