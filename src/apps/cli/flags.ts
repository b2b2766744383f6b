import type { Argv } from 'yargs';
import type { Origin } from '../../batch/job/job.js';
import { SWITCH } from '../../batch/job/rules.js';
import type { Table } from '../../batch/job/table.js';
import { UsageError } from '../../core/errors.js';
import { withFlags } from './print.js';

export const JSON_FLAG = { type: 'boolean', describe: 'Print JSON instead of text' } as const;
export const QUIET_FLAG = { type: 'boolean', describe: 'Print only failures' } as const;
export const DRY_RUN_FLAG = { type: 'boolean', describe: 'Say what would be done, and write nothing' } as const;
export const QUEUE_FLAG = {
  type: 'string',
  requiresArg: true,
  describe: 'The Redis server that the machines share, as redis://HOST:PORT/DB',
} as const;

/** The inputs of a command, with those after `--`, which yargs keeps apart. */
export function inputsOf({ inputs, _: [command, ...rest] }: { inputs?: unknown; _: (string | number)[] }): string[] {
  const all = [inputs, rest]
    .flat()
    .filter((name) => name !== undefined)
    .map(String);
  if (all.length === 0) throw new UsageError(`name a file, a folder or a glob (see "ultrashed ${command} --help")`);
  return all;
}

/** Declares groups of settings as flags. They arrive as text, and are checked as a job file's values are. */
export function withSettings<Flags>(parser: Argv<Flags>, groups: Record<string, Table>): Argv<Flags> {
  for (const [group, table] of Object.entries(groups))
    for (const [name, { rule, help, otherwise }] of Object.entries(table))
      parser.option(name, {
        group: `${group}:`,
        describe: withFlags(rule.words ? `${help}: ${rule.words.join(', ')}` : help),
        defaultDescription: otherwise,
        ...(rule === SWITCH ? { type: 'boolean' } : { type: 'string', nargs: 1 }),
      });
  return parser;
}

/** The flags of a table that were given. */
export function givenOf(flags: Record<string, unknown>, table: Table): Record<string, unknown> {
  return Object.fromEntries(
    Object.keys(table).flatMap((name) => (flags[name] === undefined ? [] : [[name, flags[name]]])),
  );
}

export function commandLine(): Origin {
  const names: Record<string, string> = { inputs: 'an input', output: '--out' };
  return { base: process.cwd(), name: (place) => names[place[0]] ?? `--${place.at(-1)}` };
}
