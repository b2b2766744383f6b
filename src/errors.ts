/** The call itself is wrong: a flag, an option or a job file. The command line exits with 2. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** One input cannot be processed, and trying again will not help. The message names the file, the cause and the fix. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
