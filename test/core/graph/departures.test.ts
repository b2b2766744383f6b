// The counter-examples of docs/departures.md.
import { describe, expect, it } from 'vitest';
import * as lib from '../../../src/api/graph.js';
import { doubled, isDestructible, isSegmentation, isSimple, listOf, minimaOf } from '../../support/graphs.js';

const SOILLE = Uint8Array.from(['1387882', '2198891', '1041125', '1193426', '3279911', '1084967', '0293859'].join(''));
const PATH = {
  n: 3,
  edges: [
    [0, 1],
    [1, 2],
  ],
};

describe('where the paper does not hold as printed', () => {
  it('W²[1] of the 7×7 image has 30 regions, but R₁ has 11 minima, or 5 with a strict inequality', () => {
    const grid = { width: 7, height: 7 };
    const { graph, weights } = lib.doubleGraph(grid, lib.naturalGradient(grid, SOILLE));
    const values = Uint8Array.from([...SOILLE, ...SOILLE]);
    const w1 = lib.topologicalWatershed(graph, weights);
    expect(lib.crossSection(graph, lib.rangeWatershed(graph, w1, values), 1).count).toBe(30);
    expect(lib.minima(graph, lib.rangeClosing(graph, w1, values, 1)).count).toBe(11);
    expect(lib.minima(graph, lib.rangeClosing(graph, w1, values, 1.5)).count).toBe(5);
  });

  it('R₁ of the row 0 1 9 is no topological watershed', () => {
    const G = doubled({ ...PATH, F: [1, 8] });
    const closed = lib.rangeClosing(listOf(G), Uint8Array.from(G.F), Uint8Array.of(0, 1, 9, 0, 1, 9), 1);
    expect([...closed]).toEqual([1, 8, 1, 1, 8]);
    expect(isDestructible(G, [...closed], 1)).toBe(true);
    expect(lib.checkTopologicalWatershed(listOf(G), closed)).toMatchObject({ holds: false, edge: 1, vertex: 2 });
  });

  it('an edge that Ψ keeps can be W-destructible', () => {
    const weights = Uint8Array.of(0, 1);
    expect(lib.ultrametricOpening(listOf(PATH), weights)).toEqual(weights);
    expect(isDestructible(PATH, [0, 1], 1)).toBe(true);
    expect(minimaOf(PATH, [0, 1])).toEqual([{ level: 0, set: [0, 1] }]);
    expect([...lib.topologicalWatershed(listOf(PATH), weights)]).toEqual([0, 0]);
  });

  it('the empty graph is a binary watershed but no segmentation', () => {
    const none = () => false;
    expect([isSimple(PATH, none, 0), isSimple(PATH, none, 1), isSegmentation(PATH, none)]).toEqual([
      false,
      false,
      false,
    ]);
    expect(lib.checkSegmentation(listOf(PATH), new Uint8Array(2))).toMatchObject({ reason: 'uncovered-vertex' });
  });
});

it("W² of the row 0 1 2 4 20 is 2 2 4 20, where Higra's (α, ω) hierarchy has 4 4 4 16", () => {
  const [row, values] = [{ width: 5, height: 1 }, Uint8Array.of(0, 1, 2, 4, 20)];
  expect([...lib.rangeWatershed(row, lib.naturalGradient(row, values), values).subarray(0, 4)]).toEqual([2, 2, 4, 20]);
});
