// Two queues carry a job. `images` has a task per image. `runs` has a `report` task, the parent of a run's images, which
// falls due when they have all ended; and a `scan` task at each time of a schedule, which queues a run.
import { FlowProducer, Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { InputError, messageOf, UsageError } from '../../core/errors.js';
import type { Input } from '../discover.js';
import type { Job } from '../job/job.js';
import type { ImageReport, Report } from '../report.js';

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
  images: Queue<ImageMessage, ImageReport>;
  runs: Queue<RunMessage, Report | undefined>;
  flows: FlowProducer;
  close(): void;
}

const CONNECT_MS = 5000;
const LONGEST_RETRY_MS = 2000;

/** No message repeats the URL, since it may hold a password. */
function serverOf(url: string): {
  host: string;
  port: number;
  db: number;
  username?: string;
  password?: string;
  tls?: object;
} {
  try {
    const { protocol, hostname, port, pathname, username, password, search, hash } = new URL(url);
    if (!/^rediss?:$/.test(protocol) || !hostname || !/^\/?\d*$/.test(pathname) || search || hash) throw Error();
    return {
      host: hostname.replace(/^\[|\]$/g, ''),
      port: Number(port || 6379),
      db: Number(pathname.slice(1)),
      username: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || process.env.ULTRASHED_REDIS_PASSWORD,
      tls: protocol === 'rediss:' ? {} : undefined,
    };
  } catch {
    throw new UsageError(
      '‘queue’ must be like redis://HOST:6379/0, or rediss:// for TLS; ' +
        'percent-encode a password in it, or put that in ULTRASHED_REDIS_PASSWORD',
    );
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
  } catch (error) {
    redis.disconnect();
    const { code, message = refusal ?? messageOf(error) } = (refusal ?? error) as NodeJS.ErrnoException;
    const fix = /NOAUTH|WRONGPASS/.test(`${message}`)
      ? 'set ULTRASHED_REDIS_PASSWORD'
      : 'check ‘queue’, and that the server runs';
    throw new InputError(`cannot use Redis at ${address}: ${message || code}; ${fix}`);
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
  const options = { connection: redis, prefix: PREFIX };
  const images: Connection['images'] = new Queue(IMAGES, options);
  const runs: Connection['runs'] = new Queue(RUNS, options);
  const flows = new FlowProducer(options);
  // They only repeat the connection's errors.
  images.on('error', () => {});
  runs.on('error', () => {});
  flows.on('error', () => {});
  await Promise.all([images.waitUntilReady(), runs.waitUntilReady(), flows.waitUntilReady()]);
  return { address, redis, images, runs, flows, close: () => redis.disconnect() };
}
