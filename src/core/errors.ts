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

/** `minArea` as a flag or a job file spells it: `min-area`. */
export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** Messages name an option as a program does, in curly quotes: ‘minArea’. This gives each in the caller's own spelling. */
export function spellOptions(message: string, spell: (option: string) => string): string {
  return message.replace(/‘([a-zA-Z]+)’/g, (_, option) => spell(option));
}

export function camelCase(name: string): string {
  return name.replace(/-([a-z])/g, (_, letter) => letter.toUpperCase());
}
