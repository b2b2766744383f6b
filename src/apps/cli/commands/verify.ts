import type { CommandModule } from 'yargs';
import type { MapVerdict } from '../../../pipeline/hierarchy/verify.js';
import { JSON_FLAG } from '../flags.js';
import { print } from '../print.js';
import type { Machine } from '../setup.js';

function describe({ map, against, counterExample }: MapVerdict): string {
  if (counterExample) return `${map}: FAILS: ${counterExample.message}`;
  return `${map}: an ultrametric watershed${against ? `, in agreement with ${against}` : ''}`;
}

export const verify: CommandModule<object, Machine & { result: string; map?: string; json?: boolean }> = {
  command: 'verify <result>',
  describe: 'Check that the maps of a result are ultrametric watersheds',
  builder: (parser) =>
    parser
      .positional('result', { type: 'string', demandOption: true, describe: "One image's result folder" })
      .options({
        map: {
          type: 'string',
          requiresArg: true,
          describe: 'The map to check (default: w2 and every other hierarchy)',
        },
        memory: {
          type: 'string',
          requiresArg: true,
          describe: "The most that the process may hold, such as 1G (default: half of the machine's)",
        },
        threads: { type: 'number', requiresArg: true, describe: 'Worker threads (default: one per core)' },
        json: JSON_FLAG,
      })
      .example('$0 verify results/cell.png', 'Check every hierarchy')
      .example('$0 verify results/cell.png --map gradient', 'See a counter-example'),
  async handler(given) {
    const [{ openResult }, { planVerification, verifyMaps }, { shareMachine }, { checkMemory }, { createPool }] =
      await Promise.all([
        import('../../../io/result/open.js'),
        import('../../../pipeline/hierarchy/verify.js'),
        import('../setup.js'),
        import('../../../pipeline/cut/plan.js'),
        import('../../../runtime/pool.js'),
      ]);
    const plan = planVerification(await openResult(given.result), given.map);
    const { threads, memory } = shareMachine(given, plan.bytes);
    checkMemory(plan.result, plan.bytes, { threads, memory }, 'run and verify a part of the image');
    const runner = createPool(threads);
    const maps = await verifyMaps(plan, { runner, memory }).finally(() => runner.close());
    const holds = maps.every((verdict) => verdict.holds);
    print(given.json ? JSON.stringify({ holds, maps }) : maps.map(describe).join('\n'));
    if (!holds) process.exitCode = 1;
  },
};
