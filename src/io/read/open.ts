import { statSync } from 'node:fs';
import { accessing } from './file.js';
import { openFile } from './open-file.js';
import { openSlices } from './slices.js';
import type { ReadOptions, Source } from './source.js';

/** Reads the headers of an image file, or of the slices in a folder, and none of the pixels. */
export async function openSource(path: string, options: ReadOptions = {}): Promise<Source> {
  return accessing(path, () => statSync(path)).isDirectory() ? openSlices(path, options) : openFile(path, options);
}
