import fc from 'fast-check';
import { expect, it } from 'vitest';
import { cutAtoms, editAtoms } from '../../../src/core/atoms/cut.js';
import { followStarts, regionStarts, rootTree } from '../../../src/core/atoms/rooted.js';
import { atomCutOf } from '../../../src/core/atoms/undone.js';
import { seededRandom } from '../../../src/core/random.js';

/** A random forest: each atom hangs from an earlier one, or from none. */
function forest(atoms, seed) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const links = Array.from({ length: atoms - 1 }, (_, i) => ({
    first: i + 2,
    second: 1 + below(i + 1),
    level: 1 + below(12),
  }))
    .filter(() => random() < 0.93)
    .sort((a, b) => a.level - b.level);
  const column = (name) => links.map((link) => link[name]);
  return {
    atoms,
    areas: Uint32Array.from({ length: atoms + 1 }, (_, atom) => atom && 1 + below(6)),
    first: Uint32Array.from(column('first')),
    second: Uint32Array.from(column('second')),
    level: Float32Array.from(column('level')),
  };
}

/** Regions as lists of atoms, after the merges that `takes` agrees to. It is told the smaller side's area. */
function merged(tree, takes) {
  let regions = Array.from({ length: tree.atoms }, (_, i) => [i + 1]);
  const areaOf = (region) => region.reduce((sum, atom) => sum + tree.areas[atom], 0);
  for (const m of tree.level.keys()) {
    const sides = [tree.first[m], tree.second[m]].map((atom) => regions.find((region) => region.includes(atom)));
    if (takes(m, Math.min(...sides.map(areaOf))))
      regions = [...regions.filter((region) => !sides.includes(region)), sides.flat()];
  }
  return regions.sort((a, b) => Math.min(...a) - Math.min(...b)).map((atoms) => ({ atoms, area: areaOf(atoms) }));
}

const labelsOf = (tree, regions) =>
  Array.from({ length: tree.atoms + 1 }, (_, atom) => 1 + regions.findIndex(({ atoms }) => atoms.includes(atom)));
const cases = [
  fc.integer({ min: 1, max: 40 }),
  fc.nat(),
  fc.integer({ min: 1, max: 14 }),
  fc.constantFrom(1, 4, 9),
  fc.boolean(),
] as const;

it('cuts at a level, and then absorbs or drops what is too small', () => {
  const property = fc.property(...cases, (atoms, seed, level, minArea, ground) => {
    const tree = forest(atoms, seed);
    const regions = merged(tree, (m, smaller) => tree.level[m] <= level || smaller < minArea).filter(
      ({ area }) => !ground || area >= minArea,
    );
    const cut = cutAtoms(tree, { level, minArea, ground });
    expect([...cut.labels]).toEqual(labelsOf(tree, regions));
    expect([...cut.areas]).toEqual([0, ...regions.map(({ area }) => area)]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it('cuts to exactly a count where there can be so many, by leaving out the last merges of two large sides', () => {
  const property = fc.property(...cases, (atoms, seed, count, minArea, ground) => {
    const tree = forest(atoms, seed);
    const counted = ({ area }) => !ground || area >= minArea;
    const separable = [];
    const parts = merged(tree, (m, smaller) => smaller < minArea || separable.unshift(m)).filter(counted).length;
    const undone = separable.slice(0, Math.max(0, count - parts));
    const cut = cutAtoms(tree, { regions: count, minArea, ground });
    expect([...cut.labels]).toEqual(labelsOf(tree, merged(tree, (m) => !undone.includes(m)).filter(counted)));
    expect(cut.count).toBe(Math.min(Math.max(count, parts), parts + separable.length));
  });
  fc.assert(property, { seed: 2, numRuns: 300 });
});

it('gives the same regions from the rooted tree', () => {
  const property = fc.property(...cases, fc.boolean(), (atoms, seed, limit, minArea, ground, byCount) => {
    const tree = forest(atoms, seed);
    const cut = { [byCount ? 'regions' : 'level']: limit, minArea, ground };
    const [rooted, regions] = [rootTree(tree), new Uint32Array(atoms + 1)];
    const count = followStarts(rooted, regionStarts(rooted, cut), regions);
    const byAtom = Array.from(rooted.placeOf, (place) => regions[place]);
    const inOrder = [...new Set(byAtom)];
    const expected = cutAtoms(tree, cut);
    expect(byAtom.map((region) => inOrder.indexOf(region))).toEqual([...expected.labels]);
    expect(count).toBe(expected.count);
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

it('splits at the last merge of two large sides in a region, and joins at the first merge on its border', () => {
  const edit = fc.record({ action: fc.constantFrom('split', 'join'), atom: fc.nat(40) });
  const property = fc.property(...cases, fc.array(edit), (atoms, seed, level, minArea, ground, drawn) => {
    const tree = forest(atoms, seed);
    const edits = drawn.map(({ action, atom }) => ({ action, atom: atom % (atoms + 1) }));
    const separable = [];
    merged(tree, (m, smaller) => smaller < minArea || separable.push(m));
    const undone = new Set(separable.filter((m) => tree.level[m] > level));
    const regions = () => merged(tree, (m) => !undone.has(m)).filter(({ area }) => !ground || area >= minArea);
    let idle = 0;
    for (const { action, atom } of edits) {
      const inside = regions().find((region) => region.atoms.includes(atom))?.atoms ?? [];
      const ends = (m) => [tree.first[m], tree.second[m]].filter((end) => inside.includes(end)).length;
      const m = action === 'split' ? separable.findLast((m) => ends(m) === 2) : separable.find((m) => ends(m) === 1);
      if (m === undefined) idle++;
      else if (!undone.delete(m)) undone.add(m);
    }
    const cut = editAtoms(tree, { level, minArea, ground }, edits);
    expect([[...cut.labels], cut.idle]).toEqual([labelsOf(tree, regions()), idle]);
  });
  fc.assert(property, { seed: 4, numRuns: 200 });
});

it("keeps a tree's own least area in every cut that names none", () => {
  const tree = { ...forest(20, 1), usual: { level: 3, minArea: 9 } };
  for (const request of [{}, { regions: 4 }, { size: 10 }, { level: 2 }])
    expect([undefined, 1].map((minArea) => atomCutOf(tree, { ...request, minArea }, true).minArea)).toEqual([9, 1]);
});
