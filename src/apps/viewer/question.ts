// A request under /api, and the checks of its numbers.
import type { Point } from './page/protocol.js';
import { Refusal } from './refusal.js';
import type { ViewedResult } from './results.js';

export interface Question {
  result: ViewedResult;
  query: URLSearchParams;
  /** Aborts when the page has gone, or the viewer stops. */
  signal: AbortSignal;
}

export function indexBelow(count: number, name: string, text: string | null): number {
  if (/^\d+$/.test(text ?? '') && Number(text) < count) return Number(text);
  throw new Refusal(400, `${name} must be a whole number from 0 to ${count - 1}, but is "${text}"`);
}

export function frameIn({ result, query }: Question): number {
  return indexBelow(result.grid.frames, 'frame', query.get('frame'));
}

export function pointIn(
  { result: { grid }, query }: Question,
  [x, y, z] = ['x', 'y', 'z'].map((axis) => query.get(axis)),
): Point {
  return { x: indexBelow(grid.width, 'x', x), y: indexBelow(grid.height, 'y', y), z: indexBelow(grid.depth, 'z', z) };
}
