// What `run` and `segment` share: inputs and flags become a job.
import type { Argv } from 'yargs';
import { CUT, OPTIONS } from '../../batch/job/settings.js';
import type { Table } from '../../batch/job/table.js';
import { commandLine, DRY_RUN_FLAG, givenOf, inputsOf, JSON_FLAG, QUIET_FLAG, withSettings } from './flags.js';

export function withBatchFlags(parser: Argv, groups: Record<string, Table>): Argv {
  const positional = parser
    .positional('inputs', {
      type: 'string',
      describe: 'Files, folders (with all below them), globs or URLs',
      default: undefined,
    })
    .option('out', {
      type: 'string',
      alias: 'o',
      nargs: 1,
      demandOption: true,
      group: 'Writing:',
      describe: 'The folder for the results',
    });
  return withSettings(positional, groups)
    .option('dry-run', { ...DRY_RUN_FLAG, group: 'Batch:' })
    .options({ json: JSON_FLAG, quiet: QUIET_FLAG });
}

export async function runInputs(flags: Record<string, unknown> & Parameters<typeof inputsOf>[0]): Promise<void> {
  const [{ readJob }, { execute }] = await Promise.all([import('../../batch/job/job.js'), import('./execute.js')]);
  const cut = givenOf(flags, CUT);
  const cuts = Object.keys(cut).length > 0 ? [cut] : [];
  const given = { inputs: inputsOf(flags), output: flags.out, options: givenOf(flags, OPTIONS), cuts };
  await execute(readJob(given, commandLine()), flags as object);
}
