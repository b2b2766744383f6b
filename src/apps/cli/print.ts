// All that the commands print goes through here, so that options are spelled as flags.
import { kebabCase, spellOptions } from '../../core/errors.js';

export function withFlags(text: string): string {
  return spellOptions(text, (option) => `--${kebabCase(option)}`);
}

/** A line on stdout. */
export function print(line: string): void {
  process.stdout.write(`${withFlags(line)}\n`);
}

/** A line on stderr. */
export function printError(line: string): void {
  process.stderr.write(`${withFlags(line)}\n`);
}
