// Workers sign a list in their own database, each with the time at which its entry runs out. Redis's own list of
// clients needs an administrator's rights, and spans all databases.
import { randomUUID } from 'node:crypto';
import type { Redis } from 'ioredis';
import { PREFIX } from './connection.js';

const WORKERS = `${PREFIX}:workers`;
const SIGN_MS = 2000;
const VALID_SECONDS = 8;

/** The server's clock, since those of the machines may differ. */
const secondsOn = async (redis: Redis): Promise<number> => Number((await redis.time())[0]);

export async function countWorkers(redis: Redis): Promise<number> {
  return redis.zcount(WORKERS, await secondsOn(redis), '+inf');
}

/** Lists this process as a worker until the returned function is called. */
export function announceWorker(redis: Redis, onError: (error: unknown) => void): () => Promise<unknown> {
  const id = randomUUID();
  let present = true;
  async function sign(): Promise<void> {
    if (redis.status !== 'ready') return;
    const now = await secondsOn(redis);
    if (!present) return;
    await Promise.all([redis.zadd(WORKERS, now + VALID_SECONDS, id), redis.zremrangebyscore(WORKERS, 0, now - 1)]);
  }
  sign().catch(onError);
  const timer = setInterval(() => sign().catch(onError), SIGN_MS).unref();
  return () => {
    present = false;
    clearInterval(timer);
    return redis.zrem(WORKERS, id);
  };
}
