// Reads back what the page has drawn.

/** Reads a canvas at `offsets` from the corner of each cell of a centred image, as RGBA words. */
export async function colours(page, id, { width, height }, size, offsets) {
  const encoded = await page.evaluate(
    ([id, width, height, size, offsets]) => {
      const canvas = document.getElementById(id);
      const words = new Uint32Array(
        canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.buffer,
      );
      const [left, top] = [(canvas.width - width * size) / 2, (canvas.height - height * size) / 2].map(Math.round);
      return offsets.map(([dx, dy]) => {
        const at = (cell) =>
          (top + Math.floor(cell / width) * size + dy) * canvas.width + left + (cell % width) * size + dx;
        return Uint32Array.from({ length: Math.ceil(width) * Math.ceil(height) }, (_, cell) => words[at(cell)]).join();
      });
    },
    [id, width, height, size, offsets],
  );
  return encoded.map((words) => words.split(',').map(Number));
}

export const isContour = (word) => Number(word >>> 24 > 0 && (word & 255) > 240);

/** As `contoursOf` gives them, from the lines on the screen. */
export async function lines(page, shape, zoom) {
  const [right, down] = await colours(page, 'overlay', shape, zoom, [
    [zoom - 1, 1],
    [1, zoom - 1],
  ]);
  return Uint8Array.from(right, (word, at) => isContour(word) + 2 * isContour(down[at]));
}
