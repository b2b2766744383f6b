import { expect, it } from 'vitest';
import { isIgnored, looksLikeImage, naturalCompare } from '../../../src/io/read/names.js';

it('tells sidecars and hidden files from images', () => {
  const ignored = ['a.tif.aux.xml', 'a.TIF.OVR', 'a.tfw', '._a.tif', '.DS_Store', 'Thumbs.db'];
  const images = ['a.tif', 'A B.TIFF', 'a.ome.btf', '写真.JPG', 'a.npy', 'a.ovr.png'];
  expect([...ignored, ...images].filter(isIgnored)).toEqual(ignored);
  expect([...images, 'notes.txt', 'tif', 'a.tif.ovr'].filter(looksLikeImage)).toEqual(images);
});

it('orders numbers by value, whatever their padding, length or case', () => {
  const ordered = [
    's0',
    's1',
    'S2',
    's2',
    's2_9',
    's2_10',
    's009',
    's10',
    `s${'9'.repeat(30)}`,
    `s1${'0'.repeat(30)}`,
    't1',
  ];
  expect(ordered.toReversed().sort(naturalCompare)).toEqual(ordered);
});
