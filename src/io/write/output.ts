// Where a thread collects what it encodes. One buffer serves every call, so only the finished bytes take fresh memory.
import { unclearedBytes } from '../../core/raster/samples.js';

export interface Output {
  length: number;
  put(bytes: Uint8Array): void;
  /** What has been put. It is valid until the next `put`. */
  view(): Uint8Array;
  /** The same, in a buffer of its own. */
  copy(): Uint8Array;
}

let buffer = new Uint8Array();

const output: Output = {
  length: 0,
  put(bytes) {
    const end = output.length + bytes.length;
    if (end > buffer.length) {
      const larger = unclearedBytes(Math.ceil(1.5 * end));
      larger.set(output.view());
      buffer = larger;
    }
    buffer.set(bytes, output.length);
    output.length = end;
  },
  view: () => buffer.subarray(0, output.length),
  copy() {
    const bytes = unclearedBytes(output.length);
    bytes.set(output.view());
    return bytes;
  },
};

/** Empties the thread's one output, so the caller must be done with it before any `await`. */
export function startOutput(): Output {
  output.length = 0;
  return output;
}
