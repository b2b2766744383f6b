import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createAdmission } from '../../src/batch/admission.js';
import { MIB } from '../../src/pool/memory.js';

it('admits every image in order, and never past the budget', async () => {
  const sizes = fc.array(fc.tuple(fc.integer({ min: 1, max: 100 }), fc.nat(5)), { maxLength: 30 });
  const property = fc.asyncProperty(sizes, async (images) => {
    const admit = createAdmission(100 * MIB, 3);
    const order = [];
    let held = 0;
    const work = images.map(async ([size, turns], index) => {
      const release = await admit(size * MIB);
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
