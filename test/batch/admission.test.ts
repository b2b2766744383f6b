import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createAdmission, GROUPED_IMAGES_PER_PLACE } from '../../src/batch/admission.js';
import { MIB } from '../../src/runtime/memory.js';

it('admits every image in order, and never past the budget', async () => {
  const sizes = fc.array(fc.tuple(fc.integer({ min: 1, max: 100 }), fc.nat(5), fc.boolean()), { maxLength: 30 });
  const property = fc.asyncProperty(sizes, async (images) => {
    const admit = createAdmission(100 * MIB, 3);
    const order = [];
    let held = 0;
    const work = images.map(async ([size, turns, grouped], index) => {
      const release = await admit({ bytes: size * MIB, grouped });
      order.push(index);
      held += size;
      expect(held).toBeLessThanOrEqual(100);
      for (let turn = 0; turn < turns; turn++) await null;
      held -= size;
      release();
    });
    await Promise.all(work);
    expect(order).toEqual([...images.keys()]);
  });
  await fc.assert(property, { seed: 7 });
});

it.each([
  [false, 3],
  [true, 3 * GROUPED_IMAGES_PER_PLACE],
])('fills three places (grouped: %s) with %i images', async (grouped, expected) => {
  const admit = createAdmission(10_000 * MIB, 3);
  let started = 0;
  for (let count = 0; count < 100; count++) admit({ bytes: 20 * MIB, grouped }).then(() => started++);
  await new Promise(setImmediate);
  expect(started).toBe(expected);
});
