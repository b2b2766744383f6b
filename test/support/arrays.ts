// NumPy files, written and read without the product's own code.
import { readFileSync, writeFileSync } from 'node:fs';

const ARRAYS = {
  u1: Uint8Array,
  i1: Int8Array,
  u2: Uint16Array,
  i2: Int16Array,
  u4: Uint32Array,
  i4: Int32Array,
  f4: Float32Array,
  f8: Float64Array,
};

export function saveArray(path, data, shape) {
  const descr = Object.keys(ARRAYS).find((name) => data instanceof ARRAYS[name]);
  const header = `{'descr': '<${descr}', 'fortran_order': False, 'shape': (${shape.join(', ')},), }`.padEnd(117);
  const head = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, 'latin1');
  writeFileSync(path, Buffer.concat([head, new Uint8Array(data.buffer, data.byteOffset, data.byteLength)]));
}

export function loadArray(path) {
  const file = readFileSync(path);
  const start = 10 + file.readUInt16LE(8);
  const header = file.toString('latin1', 10, start);
  return {
    shape: /'shape': \(([^)]*)\)/.exec(header)[1].match(/\d+/g).map(Number),
    data: new ARRAYS[/'descr': '.(\w+)'/.exec(header)[1]](new Uint8Array(file.subarray(start)).buffer),
  };
}
