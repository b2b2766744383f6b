import { expect, it } from 'vitest';
import { createGroups, GroupLost } from '../../src/runtime/groups.js';

const numbers = (count) => Array.from({ length: count }, (_, index) => index);

it('sends the first items at once, and the rest in groups that shrink towards the end', async () => {
  const sent = [];
  let [running, most] = [0, 0];
  const double = createGroups(2, 4, async (items) => {
    sent.push(items);
    most = Math.max(most, ++running);
    await new Promise(setImmediate);
    running--;
    return items.map((item) => 2 * item);
  });
  expect(await Promise.all(numbers(16).map(double))).toEqual(numbers(16).map((item) => 2 * item));
  expect(sent.flat()).toEqual(numbers(16));
  expect(sent.map(({ length }) => length)).toEqual([1, 1, 4, 4, 3, 2, 1]);
  expect(most).toBe(2);
  expect(await double(50)).toBe(100);
});

it('fails only the group that could not be sent, and blames an item only if it was alone', async () => {
  const echo = createGroups(1, 2, async (items) => {
    if (items.includes(0) || items.includes(2)) throw new Error('lost');
    return items;
  });
  const outcomes = await Promise.allSettled(numbers(5).map(echo));
  const lost = new GroupLost('lost');
  expect(outcomes.map(({ value, reason }) => value ?? reason)).toStrictEqual([new Error('lost'), lost, lost, 3, 4]);
});
