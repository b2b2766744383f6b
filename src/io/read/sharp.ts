import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { default as createSharp, Sharp, SharpOptions } from 'sharp';
import { messageOf } from '../../core/errors.js';
import { accessing, damaged } from './refusals.js';

/** Oddities of common cameras and scanners, which leave the pixels as they were meant. */
const HARMLESS =
  /Invalid SOS parameters|extraneous bytes before marker 0x(d9|d[abd]|c[0-4]|e.|fe)|unknown JFIF revision/;
/** Faults of the machine, not of the file. */
const PASSING =
  /No space left|quota exceeded|out of memory|Too many open files|Input\/output error|unable to open for write/i;

/** libvips opens a file over a dozen times to choose a decoder, which for a small one costs more than decoding it. */
const SMALL_FILE_BYTES = 2 ** 18;

let loaded: typeof createSharp | undefined;

/** On first use, and as CommonJS: `import` takes twice as long, since it scans sharp's dependencies for their exports. */
export function loadSharp(): typeof createSharp {
  if (loaded) return loaded;
  loaded = createRequire(import.meta.url)('sharp') as typeof createSharp;
  // The cache would hold memory, and give old pixels for a file that has been replaced.
  loaded.cache(false);
  return loaded;
}

/** The file's bytes where those serve better than its name. libvips takes brackets at the end of a name for options. */
function contentOf(path: string): string | Uint8Array {
  return accessing(path, () =>
    path.endsWith(']') || statSync(path).size <= SMALL_FILE_BYTES ? readFileSync(path) : path,
  );
}

/**
 * Runs `use` on a pipeline that leaves the samples as stored. A decoder's warning is an error, because the decoders
 * fill what they cannot read with grey.
 */
export async function withSharp<Result>(
  path: string,
  input: string | Uint8Array,
  options: SharpOptions,
  use: (image: Sharp) => Promise<Result>,
): Promise<Result> {
  const sharp = loadSharp();
  const content = typeof input === 'string' ? contentOf(input) : input;
  const attempt = (failOn: SharpOptions['failOn']): Promise<Result> =>
    use(sharp(content, { ignoreIcc: true, limitInputPixels: false, unlimited: true, failOn, ...options }));
  try {
    return await attempt('warning').catch((error) => {
      if (HARMLESS.test(messageOf(error))) return attempt('error');
      throw error;
    });
  } catch (error) {
    if (PASSING.test(messageOf(error))) throw error;
    const [cause] = messageOf(error).trim().split('\n');
    return damaged(path, cause.replace(/:$/, '').replace('Input buffer', 'Input file'));
  }
}

/** Keeps the samples in the space that they are decoded in. Left to itself, sharp takes CMYK through RGB and back. */
export function keepSpace(image: Sharp, space: string): Sharp {
  return (space === 'cmyk' ? image.pipelineColourspace(space) : image).toColourspace(space);
}
