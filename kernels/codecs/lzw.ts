// TIFF's LZW. Every string in the table already stands in the output, so an entry is only its place and length there.
const CLEAR: u32 = 256;
const END: u32 = 257;
const FIRST: u32 = 258;
const CODES: u32 = 4096;

const PLACES = memory.data(4 * 4096);
const LENGTHS = memory.data(4 * 4096);

let resumeBit: u32 = 0;
let resumeBytes: u32 = 0;
let stopped = false;

/** Where the last clear code was, in the input and the output: decoding can start afresh from there. */
export function lzwResumeBit(): u32 {
  return resumeBit;
}

export function lzwResumeBytes(): u32 {
  return resumeBytes;
}

/** Whether the last call met the end code. */
export function lzwStopped(): bool {
  return stopped;
}

/**
 * Decodes until the input or the code stream ends, or `capacity` bytes are out; the last string may overshoot that by
 * 4 KiB. Returns the bytes written, or -1 for a code that is not in the table. The `old` flavour, from before TIFF 6,
 * packs codes from the low bit up and widens them one code later.
 */
export function decodeLzw(input: usize, firstBit: u32, bits: u32, output: usize, capacity: u32, old: bool): i32 {
  const early: u32 = old ? 0 : 1;
  const outputEnd = output + capacity;
  let out = output;
  let bit = firstBit;
  let width: u32 = 9;
  let next = FIRST;
  // The length of the string before `out`; 0 after a clear code.
  let previous: u32 = 0;
  resumeBit = firstBit;
  resumeBytes = 0;
  stopped = false;
  while (bit + width <= bits && out < outputEnd) {
    const word = load<u32>(input + (bit >> 3));
    const code = old ? (word >> (bit & 7)) & ((1 << width) - 1) : (bswap(word) << (bit & 7)) >> (32 - width);
    bit += width;
    if (code - CLEAR < 2) {
      stopped = code === END;
      if (stopped) break;
      width = 9;
      next = FIRST;
      previous = 0;
      resumeBit = bit;
      resumeBytes = u32(out - output);
      continue;
    }
    if (previous !== 0 && next < CODES) {
      store<u32>(PLACES + 4 * next, u32(out) - previous);
      store<u32>(LENGTHS + 4 * next, previous + 1);
      next++;
      if (next + early === 1 << width && width < 12) width++;
    }
    if (code < CLEAR) {
      store<u8>(out, code);
      previous = 1;
    } else {
      if (code >= next) return -1;
      const place = usize(load<u32>(PLACES + 4 * code));
      previous = load<u32>(LENGTHS + 4 * code);
      v128.store(out, v128.load(place));
      for (let i: u32 = 16; i < previous; i += 16) v128.store(out + i, v128.load(place + i));
      // The newest string ends with its own first byte, which was not there yet when the copy began.
      if (code === next - 1) store<u8>(out + previous - 1, load<u8>(place + previous - 1));
    }
    out += previous;
  }
  return i32(out - output);
}
