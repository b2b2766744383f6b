import fc from 'fast-check';
import { expect, it } from 'vitest';
import { cutByMarkers } from '../../../src/core/seeds/pixels.js';
import { countOf, edgeMaps, edgesOf, flooded, merged, pixelsOf, renumbered, withoutSmall } from '../cut/definitions.js';

const places = (values) =>
  fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: values })), { minLength: 2, maxLength: 9 });
const holds = (values, check) =>
  fc.assert(fc.property(edgeMaps, places(values), fc.nat(5), check), { seed: 6, numRuns: 300 });

function markersOf(map, seeds) {
  const markers = pixelsOf(map).map(() => 0);
  for (const [place, value] of seeds) markers[place % markers.length] = value;
  return markers;
}

function cut(map, markers, minArea = 1) {
  const labels = Uint32Array.from(markers);
  return { ...cutByMarkers(map, map.gradient, labels, minArea), labels: [...labels] };
}

/** A gradient in which no two edges tie. */
const untied = (map) => ({ ...map, gradient: Float64Array.from(map.gradient, (value: number, i) => value + i / 1024) });

it('with no ties, gives the minimum spanning forest rooted in the markers', () =>
  holds(4, (drawn, seeds, minArea) => {
    const [map, markers] = [untied(drawn), markersOf(drawn, seeds)];
    fc.pre(countOf(markers) > 1);
    const edges = edgesOf(map, map.gradient);
    const parts = merged(pixelsOf(map), edges);
    const reached = flooded(
      markers.map((value, at) => parts[at] && value),
      edges,
    );
    const unreached = parts.map((part, at) => (reached[at] ? 0 : part));
    const regions = renumbered(reached.map((value, at) => value || -unreached[at] || 0));
    const made = cut(map, markers);
    expect(made).toMatchObject({
      labels: regions,
      unseeded: countOf(unreached),
      lost: countOf(markers) - countOf(reached),
    });
    expect(made.labels.map((label) => made.markers[label])).toEqual(reached);
    expect(cut(map, markers, minArea).labels).toEqual(withoutSmall(regions, edges, minArea));
  }));

it('takes each blob of a single value for a marker', () =>
  holds(1, (drawn, seeds) => {
    const [map, markers] = [untied(drawn), markersOf(drawn, seeds)];
    const blobs = merged(
      pixelsOf(map).map((pixel, at) => markers[at] && pixel),
      edgesOf(map).filter(({ a, b }) => markers[a] && markers[b]),
    );
    expect(cut(map, markers).labels).toEqual(cut(map, blobs).labels);
  }));

it('gives each pixel to a marker that reaches it at the lowest level, and then in the fewest steps', () =>
  holds(4, (map, seeds) => {
    const markers = markersOf(map, seeds);
    fc.pre(countOf(markers) > 1);
    const made = cut(map, markers);
    const got = made.labels.map((label) => made.markers[label]);
    const edges = edgesOf(map, map.gradient);
    const reached = markers.map((value, at) => map.mask?.[at] !== 0 && value > 0);
    // Opens the edges tie by tie, and takes one step at a time from all that is reached.
    for (const { level, tie } of edges) {
      const open = edges.filter((edge) => edge.level < level || (edge.level === level && edge.tie <= tie));
      for (let front = []; ; ) {
        front = open.filter(({ a, b }) => reached[a] !== reached[b]).map(({ a, b }) => (reached[a] ? [a, b] : [b, a]));
        if (front.length === 0) break;
        for (const [, to] of front)
          expect(front.some(([from, other]) => other === to && got[from] === got[to])).toBe(true);
        for (const [, to] of front) reached[to] = true;
      }
    }
    expect(got.map(Boolean)).toEqual(reached);
  }));

it('gives each pixel of a flat plane to the nearer marker, where steps alone would tie', () => {
  const map = { shape: { width: 16, height: 16, depth: 1 }, connectivity: 4, data: new Uint8Array(512) };
  const { labels } = cut(
    map,
    markersOf(map, [
      [4 * 17, 1],
      [11 * 17, 2],
    ]),
  );
  expect(labels).toEqual(labels.map((label, at) => [1, label, 2][1 + Math.sign((at % 16) + (at >> 4) - 15)]));
});
