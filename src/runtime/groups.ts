// Waking a thread costs a good share of a small image's time, and a thread idles while its image is decoded. Both are
// shared out when items travel in groups.
import { messageOf } from '../core/errors.js';

export const MOST_IN_GROUP = 8;

/** A group of several failed as a whole, and nothing tells which of its items was the cause. */
export class GroupLost extends Error {}

interface Waiting<Item, Outcome> {
  item: Item;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

/**
 * Gives a function that hands its item to `send`, which runs at most `lanes` times at once and answers for each item in
 * order. Items that come while every lane is busy go together, `most` at a time; none ever waits for company.
 */
export function createGroups<Item, Outcome>(
  lanes: number,
  most: number,
  send: (items: Item[]) => Promise<Outcome[]>,
): (item: Item) => Promise<Outcome> {
  const waiting: Waiting<Item, Outcome>[] = [];
  let free = lanes;

  async function drain(): Promise<void> {
    free--;
    while (waiting.length > 0) {
      // No more than a lane's share, so that the lanes end together.
      const group = waiting.splice(0, Math.min(most, Math.ceil(waiting.length / lanes)));
      try {
        const outcomes = await send(group.map(({ item }) => item));
        for (const [index, { resolve }] of group.entries()) resolve(outcomes[index]);
      } catch (error) {
        for (const { reject } of group) reject(group.length > 1 ? new GroupLost(messageOf(error)) : error);
      }
    }
    free++;
  }

  return (item) =>
    new Promise((resolve, reject) => {
      waiting.push({ item, resolve, reject });
      if (free > 0) drain();
    });
}
