import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readPoints } from '../../../src/io/points/read.js';
import { temporaryFolder } from '../../support/cli.js';

const path = join(temporaryFolder(), 'points.csv');
function read(content, axes = 2) {
  writeFileSync(path, content);
  return readPoints(path, axes);
}

const PLAIN = 'x,y\n15.5,7\n1200,3\n';
const point = (coordinates, properties = {}) => ({
  type: 'Feature',
  properties,
  geometry: { type: 'Point', coordinates },
});

it.each([
  ['plain', PLAIN],
  ['with a byte-order mark and CRLF', `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`],
  ['in UTF-16 with tabs', Buffer.from(`\ufeff${PLAIN.replaceAll(',', '\t')}`, 'utf16le')],
  ['in a code page', Buffer.from('x,y,Größe\n15.5,7,é\n1200,3,è', 'latin1')],
  ['with semicolons and decimal commas', 'sep=;\nX;Y\n15,5;7\n1.200,0;3\n'],
  [
    'under a title, with empty rows and quotes',
    'Tops, 2024\n\n"y", "x",note\n7,"15.5","a,\n""b"""\n,,\n3,"1,200.0",\n',
  ],
  ['above a summary', ' ,Label,X,Y\n1,a,15.5,7\n2,b,1200,3\n3,Mean,607.75,5'],
  ['with no header', '15.5,7\r1200,3'],
  ['from NumPy', '# x y\n1.55e+01  7.0\n1.2e+03 3.0\n'],
  ['from napari', 'index,axis-0,axis-1\n0,7,15.5\n1,3,1200\n'],
  ['as features', JSON.stringify([point([15.5, 7]), { type: 'Feature', geometry: null }, point([1200, 3])])],
  ['as one geometry', '{"type":"MultiPoint","coordinates":[[15.5,7],[1200,3]]}'],
])('reads points %s', (_, content) => {
  expect(read(content).points.map(({ x, y }) => [x, y])).toEqual([
    [15.5, 7],
    [1200, 3],
  ]);
});

it('keeps the names of points, and their coordinate system', () => {
  expect(read('ID,x,y,z\n12,1,2,3', 3).points).toEqual([{ x: 1, y: 2, z: 3, name: 12 }]);
  const crs = { type: 'name', properties: { name: 'EPSG:32633' } };
  const features = [point([1, 2], { Label: 8 })];
  expect(read(JSON.stringify({ type: 'FeatureCollection', crs, features }))).toEqual({
    points: [{ x: 1, y: 2, name: 8 }],
    space: 'map',
    crs: 'EPSG:32633',
  });
});

it.each([
  ['a,b\n1,2', 'no columns of coordinates'],
  ['1,2,3\n4,5,6', 'no columns of coordinates'],
  ['', 'no columns of coordinates'],
  ['x,y\n1,2\n3,NA', 'line 3 has "NA" for y'],
  ['x,y\n1,5,2,5', 'line 2 has more than 2 values'],
  ['x;y\n1.200;3,5', 'decimals or thousands'],
  ['x;y\n1,200;3', 'decimals or thousands'],
  ['{"type":"Polygon","coordinates":[]}', 'it holds a Polygon'],
  ['{"type":"Point","coordinates":["1",2]}', 'they must be numbers'],
  ['{"type":', 'not valid GeoJSON'],
])('refuses %j', (content, message) => {
  expect(() => read(content)).toThrow(message);
});
