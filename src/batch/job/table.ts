// Flags, their help, job files and the JSON Schema are all made from tables of settings.
import type { Rule } from './rules.js';

interface Setting<Value = unknown> {
  rule: Rule<Value>;
  help: string;
  /** The default, as a person reads it. */
  otherwise?: string;
}

export type Table = Record<string, Setting>;
export type Values<Settings extends Table> = {
  [Key in keyof Settings]?: NonNullable<ReturnType<Settings[Key]['rule']['read']>>;
};
