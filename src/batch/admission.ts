import { MOST_IN_GROUP } from '../pool/groups.js';

/** Brief images go to the threads in groups, so a place holds a whole group. */
export const BRIEF_IMAGES_PER_PLACE = MOST_IN_GROUP;

export interface Claim {
  bytes: number;
  brief: boolean;
}

/**
 * Lets images start in the order they ask, as long as their memory fits the budget together. There are `places` for
 * images, and several brief ones share a place. The returned function gives the memory back.
 */
export function createAdmission(budget: number, places: number): (claim: Claim) => Promise<() => void> {
  const waiting: { bytes: number; slots: number; start(): void }[] = [];
  let freeBytes = budget;
  let freeSlots = places * BRIEF_IMAGES_PER_PLACE;

  function admit(): void {
    while (waiting.length > 0 && waiting[0].bytes <= freeBytes && waiting[0].slots <= freeSlots) {
      const [{ bytes, slots, start }] = waiting.splice(0, 1);
      freeBytes -= bytes;
      freeSlots -= slots;
      start();
    }
  }

  return ({ bytes, brief }) =>
    new Promise((resolve) => {
      const slots = brief ? 1 : BRIEF_IMAGES_PER_PLACE;
      const release = (): void => {
        freeBytes += bytes;
        freeSlots += slots;
        admit();
      };
      waiting.push({ bytes, slots, start: () => resolve(release) });
      admit();
    });
}
