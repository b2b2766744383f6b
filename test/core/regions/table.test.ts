import { expect, it } from 'vitest';
import { csvRows, regionColumns, sizeColumns } from '../../../src/core/regions/table.js';

const labels = Uint32Array.of(1, 1, 1, 2);
const plane = { width: 2, height: 2, depth: 1, labels, regions: 2 };
const volume = { ...plane, height: 1, depth: 2 };
const csv = (columns) => [`${Object.keys(columns)}\n`, ...csvRows(columns, 2)].join('');

it('gives areas and volumes in the unit of the spacing, and none without one', () => {
  const spacing = { x: 0.1, y: 0.2, z: 3, unit: 'µm' };
  expect(csv(sizeColumns(plane, { spacing }))).toBe('pixels,area,unit\n3,0.06,µm²\n1,0.02,µm²\n');
  expect(csv(sizeColumns(volume, { spacing }))).toBe('pixels,volume,unit\n3,0.18,µm³\n1,0.06,µm³\n');
  expect(csv(sizeColumns(volume, { spacing: { ...spacing, z: undefined } }))).toBe('pixels\n3\n1\n');
});

it('keeps a unit from the file as text', () => {
  const [row] = csvRows(sizeColumns(plane, { spacing: { x: 1, y: 1, unit: '=1,"a"' } }), 1);
  expect(row).toBe(`3,3,"'=1,""a""²"\n`);
});

it('finds a small deviation from a large mean', () => {
  const columns = regionColumns(plane, {}, Float64Array.of(1e12 - 1, 1e12, 1e12 + 1, 5), [4]);
  expect(columns.band4_std(1)).toBeCloseTo(Math.sqrt(2 / 3), 12);
});
