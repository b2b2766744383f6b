import type { CommandModule } from 'yargs';
import type { MapVerdict } from '../../../pipeline/verify.js';
import { JSON_FLAG, withSettings } from '../flags.js';
import { print } from '../print.js';
import { LIMITS, working } from '../working.js';

function describe({ map, against, counterExample }: MapVerdict): string {
  if (counterExample) return `${map}: FAILS: ${counterExample.message}`;
  return `${map}: an ultrametric watershed${against ? `, in agreement with ${against}` : ''}`;
}

export const verify: CommandModule<object, Record<string, unknown> & { result: string; map?: string; json?: boolean }> =
  {
    command: 'verify <result>',
    describe: 'Check that the maps of a result are ultrametric watersheds',
    builder: (parser) =>
      withSettings(parser, { Machine: LIMITS })
        .positional('result', { type: 'string', demandOption: true, describe: "One image's result folder" })
        .options({
          map: {
            type: 'string',
            requiresArg: true,
            describe: 'The map to check (default: every hierarchy)',
          },
          json: JSON_FLAG,
        })
        .example('$0 verify results/cell.png', 'Check every hierarchy')
        .example('$0 verify results/cell.png --map gradient', 'See a counter-example'),
    async handler(given) {
      const { verifyResult } = await import('../../../api/inspect-result.js');
      const maps = await working(given, undefined, (options) => verifyResult(given.result, given.map, options));
      const holds = maps.every((verdict) => verdict.holds);
      print(given.json ? JSON.stringify({ holds, maps }) : maps.map(describe).join('\n'));
      if (!holds) process.exitCode = 1;
    },
  };
