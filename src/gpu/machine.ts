import { availableParallelism, cpus, totalmem } from 'node:os';

export interface Machine {
  platform: string;
  node: string;
  processor: string;
  /** Those that this process may use. */
  cores: number;
  memoryBytes: number;
}

export function describeMachine(): Machine {
  return {
    platform: `${process.platform} ${process.arch}`,
    node: process.versions.node,
    processor: cpus()[0]?.model.trim() || 'an unnamed processor',
    cores: availableParallelism(),
    memoryBytes: totalmem(),
  };
}
