// The twelve partitions that Najman's paper draws of Soille's 7×7 image, through the built command.
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import paper from '../fixtures/soille-7x7.json' with { type: 'json' };
import { loadArray } from '../support/arrays.js';
import { ROOT, temporaryFolder, ultrashed } from '../support/cli.js';

const out = temporaryFolder();

function cut(...flags) {
  const labels = join(out, `${flags.join('')}.npy`);
  expect(ultrashed(['cut', join(out, 'soille-7x7.png'), '--out', labels, ...flags]).status).toBe(0);
  return loadArray(labels);
}

const drawn = (rows) => ({ shape: [7, 7], data: Uint32Array.from(rows.flat()) });

beforeAll(() => {
  expect(ultrashed(['run', join(ROOT, 'datasets/soille-7x7.png'), '--out', out]).status).toBe(0);
});

it.each([0, 1, 2, 3, 4, 5])('gives the α-components for α = %i', (alpha) => {
  expect(cut('--alpha', alpha)).toEqual(drawn(paper.alpha[alpha]));
});

it.each([1, 2, 3, 4, 5, 6])('gives the (α, ω)-components for α = ω = %i', (level) => {
  expect(cut('--alpha', level, '--omega', level)).toEqual(drawn(paper.alphaOmega[level]));
});
