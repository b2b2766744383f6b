import { MOST_IN_GROUP } from '../runtime/groups.js';

/** Very small images go to the threads in groups, and a whole group takes one of the places below. */
export const GROUPED_IMAGES_PER_PLACE = MOST_IN_GROUP;

export interface Claim {
  bytes: number;
  grouped: boolean;
}

/**
 * Lets images start in the order they ask, as long as their memory fits the budget together. There are `places` for
 * images, and several grouped ones share a place. The returned function gives the memory back.
 */
export function createAdmission(budget: number, places: number): (claim: Claim) => Promise<() => void> {
  const waiting: { bytes: number; slots: number; start(): void }[] = [];
  let freeBytes = budget;
  let freeSlots = places * GROUPED_IMAGES_PER_PLACE;

  function admit(): void {
    while (waiting.length > 0 && waiting[0].bytes <= freeBytes && waiting[0].slots <= freeSlots) {
      const [{ bytes, slots, start }] = waiting.splice(0, 1);
      freeBytes -= bytes;
      freeSlots -= slots;
      start();
    }
  }

  return ({ bytes, grouped }) =>
    new Promise((resolve) => {
      const slots = grouped ? 1 : GROUPED_IMAGES_PER_PLACE;
      const release = (): void => {
        freeBytes += bytes;
        freeSlots += slots;
        admit();
      };
      waiting.push({ bytes, slots, start: () => resolve(release) });
      admit();
    });
}
