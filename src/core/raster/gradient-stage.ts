import type { Connectivity, Metric } from './grid.js';
import type { Levels } from './samples.js';
import type { Window } from './window.js';

export interface GradientRequest {
  /** Taken as a whole image: edges that leave it, or touch a masked pixel, do not exist. NaN and ±Inf are in the mask. */
  pixels: Window;
  connectivity: Connectivity;
  metric: Metric;
  /** Whether the per-pixel range is wanted too. */
  range: boolean;
}

/** Both arrays have the type that `levelTypeOf` gives, and hold 0 for a missing edge or a masked pixel. */
export interface Gradients {
  /** In (direction, z, y, x) order. */
  gradient: Levels;
  range?: Levels;
}

/** A back end that computes the gradients of blocks in place of the workers' SIMD kernels. */
export interface GradientStage {
  /** What meta.json records. */
  device: { name: string; api: string; software: boolean };
  /** Several calls may be in flight. A declined block, with the reason, goes to the CPU. */
  compute(request: GradientRequest): Promise<Gradients | { declined: string }>;
  close(): Promise<void>;
}
