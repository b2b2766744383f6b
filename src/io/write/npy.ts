import { bytesPerSample, type SampleType } from '../../core/raster/samples.js';

const MAGIC = '\x93NUMPY\x01\x00';
const ALIGNMENT = 64;

/** Such as `<u2`. */
export function numpyType(type: SampleType): string {
  const size = bytesPerSample(type);
  return `${size === 1 ? '|' : '<'}${type[0]}${size}`;
}

/** The start of an .npy file; little-endian samples in C order follow it. */
export function npyHeader(type: SampleType, shape: readonly number[]): Uint8Array {
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const text = `${MAGIC}..{'descr': '${numpyType(type)}', 'fortran_order': False, 'shape': (${tuple}), }`;
  const length = Math.ceil((text.length + 1) / ALIGNMENT) * ALIGNMENT;
  const header = Buffer.from(`${text.padEnd(length - 1)}\n`, 'latin1');
  header.writeUInt16LE(length - MAGIC.length - 2, MAGIC.length);
  return header;
}
