import { bytesPerSample, type SampleType } from '../../core/raster/samples.js';

const MAGIC = '\x93NUMPY\x01\x00';
const ALIGNMENT = 64;

/** The start of an .npy file; little-endian samples in C order follow it. */
export function npyHeader(type: SampleType, shape: readonly number[]): Uint8Array {
  const size = bytesPerSample(type);
  const descr = `${size === 1 ? '|' : '<'}${type[0]}${size}`;
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const text = `${MAGIC}..{'descr': '${descr}', 'fortran_order': False, 'shape': (${tuple}), }`;
  const length = Math.ceil((text.length + 1) / ALIGNMENT) * ALIGNMENT;
  const header = Buffer.from(`${text.padEnd(length - 1)}\n`, 'latin1');
  header.writeUInt16LE(length - MAGIC.length - 2, MAGIC.length);
  return header;
}
