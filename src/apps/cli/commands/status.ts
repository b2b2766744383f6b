import type { CommandModule } from 'yargs';
import { JSON_FLAG, QUEUE_FLAG } from '../flags.js';
import { print } from '../print.js';

export const status: CommandModule<object, { queue: string; json?: boolean }> = {
  command: 'status',
  describe: "Show a queue's workers, images, failures and schedules",
  builder: (parser) =>
    parser
      .options({ queue: { ...QUEUE_FLAG, demandOption: true }, json: JSON_FLAG })
      .example('$0 status --queue redis://queue.example', 'Counts and failures'),
  async handler({ queue, json }) {
    const [{ connected }, { statusOf }, { shown }] = await Promise.all([
      import('../queued.js'),
      import('../../../batch/queue/status.js'),
      import('../progress.js'),
    ]);
    const status = await connected(queue, statusOf);
    const counts = Object.entries(status.images).map(([state, count]) => `${count} ${state}`);
    const lines = [
      `workers: ${status.workers}`,
      `images: ${counts.join(', ')}`,
      ...status.schedules.map(
        ({ file, cron, timezone, next }) => `schedule: ${file} at "${cron}" (${timezone}), next at ${next}`,
      ),
      ...status.failures.map(({ error }) => `failed: ${error}`),
    ];
    print(json ? JSON.stringify(status) : lines.map(shown).join('\n'));
  },
};
