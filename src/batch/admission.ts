/** Below this an image is one task or a few, and more of them must be in flight to keep the threads fed. */
const SMALL_IMAGE_BYTES = 16 * 2 ** 20;
export const SMALL_IMAGES_PER_PLACE = 4;

/**
 * Lets images start in the order they ask, as long as their memory fits the budget together. There are `places` for
 * large images, and several small ones share a place. The returned function gives the memory back.
 */
export function createAdmission(budget: number, places: number): (bytes: number) => Promise<() => void> {
  const waiting: { bytes: number; slots: number; start(): void }[] = [];
  let freeBytes = budget;
  let freeSlots = places * SMALL_IMAGES_PER_PLACE;

  function admit(): void {
    while (waiting.length > 0 && waiting[0].bytes <= freeBytes && waiting[0].slots <= freeSlots) {
      const [{ bytes, slots, start }] = waiting.splice(0, 1);
      freeBytes -= bytes;
      freeSlots -= slots;
      start();
    }
  }

  return (bytes) =>
    new Promise((resolve) => {
      const slots = bytes < SMALL_IMAGE_BYTES ? 1 : SMALL_IMAGES_PER_PLACE;
      const release = (): void => {
        freeBytes += bytes;
        freeSlots += slots;
        admit();
      };
      waiting.push({ bytes, slots, start: () => resolve(release) });
      admit();
    });
}
