// Arrays in linear memory. An array is its address; the element type is named at each access.

export function get<T>(array: usize, index: u32): T {
  return load<T>(array + <usize>index * sizeof<T>());
}

export function set<T>(array: usize, index: u32, value: T): void {
  store<T>(array + <usize>index * sizeof<T>(), value);
}

/** The address of an element, which is also the array that starts there. */
export function at<T>(array: usize, index: u32): usize {
  return array + <usize>index * sizeof<T>();
}

/** Vector loops run on to the end of their last vector, so every array is followed by this many spare bytes. */
const SLACK: usize = 64;

let top: usize = 0;

/** Frees everything that was reserved. */
export function resetArena(): void {
  top = __heap_base;
}

/** Takes uninitialised bytes from the arena. Traps if they would pass the 4 GiB that WebAssembly can address. */
export function reserve(bytes: usize): usize {
  const start = (top + 63) & ~63;
  const end = <u64>start + bytes + SLACK;
  const missingPages = <i32>((end >> 16) + 1) - memory.size();
  if (missingPages > 0 && memory.grow(missingPages) < 0) unreachable();
  top = <usize>end;
  return start;
}

export function reserveArray<T>(length: u32): usize {
  return reserve(<usize>length * sizeof<T>());
}

/** With `releaseTo`, brackets arrays that are needed only for a while. */
export function arenaMark(): usize {
  return top;
}

export function releaseTo(mark: usize): void {
  top = mark;
}
