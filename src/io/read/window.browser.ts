// In a page, every source lies in memory.
import type { Box } from '../../core/raster/box.js';
import type { Window } from '../../core/raster/window.js';
import { readMemory } from './memory.js';
import type { Source } from './source.js';
import type { MemoryStorage } from './storage.js';

export async function readWindow(source: Source, frame: number, box: Box): Promise<Window> {
  return readMemory(source, source.storage as MemoryStorage, frame, box);
}
