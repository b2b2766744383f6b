import { intersect } from '../../../core/raster/box.js';
import { release } from '../../../runtime/transfer.js';
import type { Canvas } from '../canvas.js';
import { nativeEncoding } from '../encoding.js';
import { paintBlock } from '../raw.js';
import type { Source } from '../source.js';
import type { Jpeg2000Storage } from '../storage.js';
import { withStore } from '../store/open.js';
import { cutTile, tileBox } from './codestream.js';
import { decodeCodestream } from './decoder.js';

export function paintJpeg2000(source: Source, { codestream }: Jpeg2000Storage, canvas: Canvas): Promise<void> {
  const { sizes } = codestream;
  const { tiles, components } = sizes;
  const { box } = canvas;
  const columnOf = (x: number): number => Math.floor((sizes.left + x - tiles.left) / tiles.width);
  const rowOf = (y: number): number => Math.floor((sizes.top + y - tiles.top) / tiles.height);
  return withStore(source, async (file) => {
    for (let row = rowOf(box.y); row <= rowOf(box.y + box.height - 1); row++)
      for (let column = columnOf(box.x); column <= columnOf(box.x + box.width - 1); column++) {
        const tile = row * tiles.across + column;
        const stream = await cutTile(file, codestream, tile);
        const bytes = await decodeCodestream(source.path, stream);
        const cell = tileBox(sizes, tile);
        const steps = { channel: 1, x: components, y: components * cell.width, z: 0 };
        paintBlock({ bytes, encoding: nativeEncoding(source.type), steps, corner: cell }, intersect(cell, box), canvas);
        release(bytes);
      }
  });
}
