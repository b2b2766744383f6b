import type { Remote } from '../io/read/store/store.js';

export interface Input {
  /** The absolute path of a file or of a folder that is one image, or a URL without its query. */
  source: string;
  /** Its result folder's path below the output folder, with forward slashes. */
  result: string;
  /** For a URL. It may hold a secret, so it goes into no report. */
  remote?: Remote;
  /** Which of the file's images it is, when a job takes them all. */
  series?: number;
  /** Why it cannot be read, when the search already showed that. */
  problem?: string;
}
