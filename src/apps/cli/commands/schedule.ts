import type { CommandModule } from 'yargs';
import { InputError, messageOf, UsageError } from '../../../core/errors.js';
import { JSON_FLAG, QUEUE_FLAG, QUIET_FLAG } from '../flags.js';
import { print, printError } from '../print.js';
import { supervised } from '../supervisor.js';

interface Flags {
  file: string;
  queue?: string;
  remove?: boolean;
  json?: boolean;
  quiet?: boolean;
}

async function unschedule({ file, queue, json }: Flags): Promise<void> {
  if (queue === undefined) throw new UsageError('--remove needs --queue; a schedule on this machine ends with Ctrl-C');
  const [{ connected }, { removeSchedule }] = await Promise.all([
    import('../queued.js'),
    import('../../../batch/queue/submit.js'),
  ]);
  if (!(await connected(queue, (connection) => removeSchedule(connection, file))))
    throw new InputError(`${file} has no schedule on this queue; "ultrashed status" lists them`);
  print(json ? JSON.stringify({ removed: file }) : `removed the schedule of ${file}`);
}

export const schedule: CommandModule<object, Flags> = {
  command: 'schedule <file>',
  describe: 'Run a job file at the times of its schedule',
  builder: (parser) =>
    parser
      .positional('file', { type: 'string', demandOption: true, describe: 'A job file with a schedule' })
      .options({
        queue: QUEUE_FLAG,
        remove: { type: 'boolean', describe: "With --queue, take the file's schedule off" },
        json: JSON_FLAG,
        quiet: QUIET_FLAG,
      })
      .example('$0 schedule job.yaml', 'Stay, and do what is new at each time')
      .example('$0 schedule job.yaml --queue redis://queue.example', 'Leave that to the workers'),
  async handler(flags) {
    if (flags.remove) return unschedule(flags);
    const [{ readJobFile }, { follow, timetableOf }] = await Promise.all([
      import('../../../batch/job/file.js'),
      import('../../../batch/schedule.js'),
    ]);
    const timetable = timetableOf(readJobFile(flags.file), flags.file);
    const { job, cron, timezone } = timetable;
    const next = timetable.next() as Date;
    const line = `${flags.file} runs at "${cron}" (${timezone}), next on ${next.toLocaleString('sv', { timeZone: timezone })}`;

    if (flags.queue !== undefined) {
      const [{ connected }, { addSchedule }] = await Promise.all([
        import('../queued.js'),
        import('../../../batch/queue/submit.js'),
      ]);
      await connected(flags.queue, (connection) => addSchedule(connection, flags.file, timetable));
      if (flags.json || !flags.quiet) print(flags.json ? JSON.stringify({ cron, timezone, next }) : line);
      return;
    }

    const [{ watched }, { runJob }, { stopSignal }] = await Promise.all([
      import('../execute.js'),
      import('../../../batch/run.js'),
      import('../stop.js'),
    ]);
    const signal = stopSignal();
    if (!flags.quiet) printError(line);
    const tick = async (): Promise<void> => {
      try {
        await watched(job, flags, signal, (progress) => runJob(job, progress, { mayBeEmpty: true }));
      } catch (error) {
        // A full disk or a clash of names may be mended by the next time.
        printError(`ultrashed: ${messageOf(error)}`);
      }
    };
    // The run that crashed is not left until the next time.
    if (supervised === 'restarted') await tick();
    await follow(timetable, signal, tick);
  },
};
