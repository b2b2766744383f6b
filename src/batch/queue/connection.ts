// Two queues carry a job. `images` has a task per image. `runs` has a `report` task, the parent of a run's images, which
// falls due when they have all ended; and a `scan` task at each time of a schedule, which queues a run.

import { FlowProducer, Queue, type RepeatOptions } from 'bullmq';
import { Redis } from 'ioredis';
import { InputError } from '../../core/errors.js';
import type { Input } from '../discover.js';
import type { Job } from '../job/job.js';
import type { ImageReport, Report } from '../report.js';
import { nextTime } from '../schedule.js';
import { isForbidden, isRefusal, serverOf, unusable } from './server.js';

export const [PREFIX, IMAGES, RUNS] = ['ultrashed', 'images', 'runs'];

export interface ImageMessage {
  job: Job;
  input: Input;
}

export interface RunMessage {
  job: Job;
  /** In a `scan` task: the job file that the schedule came from. */
  file?: string;
  /** In a `report` task: when the run was queued, and the images that needed no task. */
  run?: { started: number; settled: ImageReport[]; remaining: number };
}

export interface Connection {
  /** The server's host and port: safe to print. */
  address: string;
  redis: Redis;
  /** What BullMQ's queues and workers are made with. */
  options: { connection: Redis; prefix: string; skipVersionCheck: boolean; settings: typeof SETTINGS };
  images: Queue<ImageMessage, ImageReport>;
  runs: Queue<RunMessage, Report | undefined>;
  flows: FlowProducer;
  close(): void;
}

const CONNECT_MS = 5000;
const LONGEST_RETRY_MS = 2000;

/** BullMQ would read schedules with a cron grammar of its own. */
const SETTINGS = {
  repeatStrategy: (after: number, { pattern = '', tz }: RepeatOptions): number | undefined =>
    nextTime(pattern, tz, new Date(after))?.getTime(),
};

/** INFO counts as a dangerous command, so a careful administrator withholds it. */
async function allowsInfo(redis: Redis): Promise<boolean> {
  try {
    await redis.info('server');
    return true;
  } catch (error) {
    if (isForbidden(error) || /unknown command/.test(`${error}`)) return false;
    throw error;
  }
}

/** Fails at once if the server cannot be reached now. A connection that breaks later is awaited for as long as it takes. */
export async function connect(url: string, onNote: (message: string) => void): Promise<Connection> {
  const server = serverOf(url);
  const address = `${server.host}:${server.port}`;
  let state: 'new' | 'up' | 'down' = 'new';
  let refusal: unknown;
  const redis = new Redis({
    ...server,
    lazyConnect: true,
    connectTimeout: CONNECT_MS,
    maxRetriesPerRequest: null,
    // The check needs INFO. Without it, a server that is still loading its data gets the command again (2).
    enableReadyCheck: false,
    reconnectOnError: ({ message }) => (state !== 'new' && message.startsWith('LOADING') ? 2 : false),
    retryStrategy: (attempt) => (state === 'new' ? null : Math.min(attempt * 100, LONGEST_RETRY_MS)),
  });
  redis.on('error', (error) => {
    refusal ??= error;
  });
  const impatience = setTimeout(() => {
    refusal ??= 'it does not answer';
    redis.disconnect();
  }, CONNECT_MS);
  try {
    await redis.connect();
    await redis.ping();
    if (refusal) throw refusal;
    redis.options.enableReadyCheck = await allowsInfo(redis);
  } catch (error) {
    redis.disconnect();
    throw unusable(address, refusal ?? error);
  } finally {
    clearTimeout(impatience);
  }

  state = 'up';
  redis.on('reconnecting', () => {
    if (state === 'up') onNote(`lost Redis at ${address}; waiting for it`);
    state = 'down';
  });
  redis.on('ready', () => {
    if (state === 'down') onNote(`Redis at ${address} is back`);
    state = 'up';
  });
  const options = {
    connection: redis,
    prefix: PREFIX,
    skipVersionCheck: !redis.options.enableReadyCheck,
    settings: SETTINGS,
  };
  const images: Connection['images'] = new Queue(IMAGES, options);
  const runs: Connection['runs'] = new Queue(RUNS, options);
  const flows = new FlowProducer(options);
  // They only repeat the connection's errors.
  images.on('error', () => {});
  runs.on('error', () => {});
  flows.on('error', () => {});
  const connection = { address, redis, options, images, runs, flows, close: () => redis.disconnect() };
  const ready = Promise.all([images.waitUntilReady(), runs.waitUntilReady(), flows.waitUntilReady()]);
  await whileAnswered(connection, CONNECT_MS / 1000, ready).catch((error) => {
    connection.close();
    throw error instanceof InputError ? error : unusable(address, error);
  });
  return connection;
}

/** Gives the outcome of `work`, unless Redis refuses it or stays silent for that many seconds: then an InputError. */
export async function whileAnswered<Outcome>(
  { redis, address }: Connection,
  seconds: number,
  work: Promise<Outcome>,
): Promise<Outcome> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_, reject) => {
    // Ticks are counted, not time, so that a process that was busy or suspended does not blame the server.
    let silentTicks = 0;
    const onAnswer = (): void => {
      silentTicks = 0;
    };
    timer = setInterval(() => {
      if (silentTicks === 0) redis.ping().then(onAnswer, onAnswer);
      if (silentTicks++ >= seconds) reject(unusable(address, `it has not answered for ${seconds} s`));
    }, 1000).unref();
  });
  try {
    return await Promise.race([work, silence]);
  } catch (error) {
    throw isRefusal(error) ? unusable(address, error) : error;
  } finally {
    clearInterval(timer);
  }
}
