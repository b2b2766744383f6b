/** The size of a grid. A plane has depth 1. */
export interface Shape {
  width: number;
  height: number;
  depth: number;
}

/** A rectangular part of a grid. */
export interface Box extends Shape {
  x: number;
  y: number;
  z: number;
}

export function pixelCount({ width, height, depth }: Shape): number {
  return width * height * depth;
}

export function wholeBox({ width, height, depth }: Shape): Box {
  return { x: 0, y: 0, z: 0, width, height, depth };
}

/** The common part of two boxes; a side is 0 where they do not meet. */
export function intersect(a: Box, b: Box): Box {
  const [x, y, z] = [Math.max(a.x, b.x), Math.max(a.y, b.y), Math.max(a.z, b.z)];
  return {
    x,
    y,
    z,
    width: Math.max(0, Math.min(a.x + a.width, b.x + b.width) - x),
    height: Math.max(0, Math.min(a.y + a.height, b.y + b.height) - y),
    depth: Math.max(0, Math.min(a.z + a.depth, b.z + b.depth) - z),
  };
}

/** The box with `margin` more pixels on every side, as far as the image reaches. */
export function grow(box: Box, margin: number, image: Shape): Box {
  const corner = { x: box.x - margin, y: box.y - margin, z: box.z - margin };
  const sides = { width: box.width + 2 * margin, height: box.height + 2 * margin, depth: box.depth + 2 * margin };
  return intersect({ ...corner, ...sides }, wholeBox(image));
}

/** Boxes of the size of `cell` that cover the image, in raster order. The last on each axis may be smaller. */
export function* gridBoxes(image: Shape, cell: Shape): Generator<Box> {
  for (let z = 0; z < image.depth; z += cell.depth)
    for (let y = 0; y < image.height; y += cell.height)
      for (let x = 0; x < image.width; x += cell.width) yield intersect({ ...cell, x, y, z }, wholeBox(image));
}
