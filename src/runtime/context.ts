import type { Runner } from './task.js';

/** What a job may use while it works on one image. */
export interface WorkContext {
  runner: Runner;
  /** The bytes that this job may hold, beyond the idle process and its threads. */
  memory: number;
  /** The rest of the process's memory, which a refusal adds to its figure. */
  overhead?: number;
  /** A folder for temporary files. It may not exist yet; whoever passes it removes it. */
  scratch: string;
  /** Whether values that pass between stages lie in scratch files, because memory has no room for them. */
  streamed?: boolean;
  signal?: AbortSignal;
  /** Called with the fraction of this stage that is done. */
  onProgress?: (fraction: number) => void;
  onWarning?: (message: string) => void;
}
