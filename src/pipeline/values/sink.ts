// Where a stage puts the windows that it makes: in a file that the user keeps, in a raster for later stages, or both.
import type { Window } from '../../core/raster/window.js';
import type { Source } from '../../io/read/source.js';
import { encodeWindow } from '../../io/write/encode.js';
import type { Encoded, WriteTarget } from '../../io/write/target.js';
import type { RasterWriter } from '../../io/write/writer.js';
import { writeWindow } from './raster.js';

export interface Sink {
  writer?: RasterWriter;
  raster?: Source;
}

/** What a task needs of a sink. */
export interface SinkTarget {
  file?: WriteTarget;
  raster?: Source;
}

export function targetOf({ writer, raster }: Sink): SinkTarget {
  return { file: writer?.target, raster };
}

/** From any thread. The window is made of whole `writeGrain`s. Give the outcome to the sink's writer, if it has one. */
export function putWindow({ file, raster }: SinkTarget, frame: number, window: Window): Encoded {
  if (raster) writeWindow(raster, frame, window);
  return file ? encodeWindow(file, frame, window) : [];
}
