import { assemble } from './assemble.js';
import { type InputFile, refuse, withFile } from './file.js';
import { inspectNpy } from './npy.js';
import { inspectPicture } from './picture.js';
import type { Contents, ReadOptions, Source } from './source.js';

async function inspect(file: InputFile, options: ReadOptions): Promise<Contents> {
  if (file.size === 0) refuse(file.path, 'the file is empty; copy or export it again');
  const magic = file.peek(0, Math.min(file.size, 12)).toString('latin1');
  const startsWith = (...signatures: string[]): boolean => signatures.some((one) => magic.startsWith(one));
  if (startsWith('II*\0', 'MM\0*', 'II+\0', 'MM\0+')) return (await import('./tiff/inspect.js')).inspectTiff(file);
  if (startsWith('\x93NUMPY')) return inspectNpy(file, options);
  if (startsWith('\x89PNG\r\n\x1a\n')) return inspectPicture(file, 'png');
  if (startsWith('\xff\xd8\xff')) return inspectPicture(file, 'jpeg');
  if (startsWith('GIF87a', 'GIF89a')) return inspectPicture(file, 'gif');
  if (startsWith('RIFF') && magic.endsWith('WEBP')) return inspectPicture(file, 'webp');
  return refuse(file.path, 'its content is not TIFF, PNG, JPEG, WebP, GIF or .npy; convert it to one of those');
}

/** The format is told from the content, never from the name. */
export function openFile(path: string, options: ReadOptions): Promise<Source> {
  return withFile(path, async (file) => assemble(await inspect(file, options), options));
}
