// What passes between a job and the process that owns its device.
import type { GradientRequest, GradientStage, Gradients } from '../core/raster/gradient-stage.js';

/** Raw WGSL on WebGPU, gpu.js on WebGPU, or gpu.js on headless GL. */
export const PATHS = ['wgsl', 'gpujs', 'gl'] as const;
export type Path = (typeof PATHS)[number];

export type Device = GradientStage['device'];
export type Outcome = Gradients | { declined: string };

export interface Limits {
  /** The most that a batch may take, samples and levels together. */
  batchBytes: number;
  /** The least that one sample or level takes on the device. */
  valueBytes: number;
}

/** Seconds. `upload` includes packing, and `readback` unpacking. */
export interface Phases {
  upload: number;
  compute: number;
  readback: number;
}

/** Called as each phase's commands have been queued. */
export type EndPhase = (phase: keyof Phases) => Promise<void>;

/** The kernels of one path on an open device. They take one batch at a time. */
export interface Kernels {
  device: Device;
  limits: Limits;
  run(pieces: GradientRequest[], endPhase: EndPhase): Promise<Outcome[]>;
  /** Resolves once the device has done all that was queued. */
  idle(): Promise<void>;
}

export interface Batch {
  pieces: GradientRequest[];
  /** Waits for the device between phases, which keeps their times apart and costs some speed. */
  timed: boolean;
}

export interface Opened extends Pick<Kernels, 'device' | 'limits'> {
  /** The memory of the process with its driver loaded. */
  idleBytes: number;
}

export interface Computed {
  outcomes: Outcome[];
  phases: Phases;
}

/** The process sends `Opened`, then `Computed` for each batch in order. A failure is its last word. */
export type Reply = Opened | Computed | { failure: string };
