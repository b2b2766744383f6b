import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { connect } from '../../../src/batch/queue/connection.js';
import { statusOf } from '../../../src/batch/queue/status.js';
import { temporaryFolder } from '../../support/cli.js';
import { launch, put, putImage, start, until } from '../support.js';

export const PASSWORD = 'open-sesame';

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** A Redis of the test's own on a free loopback port, with a password and with persistence. */
export async function startRedis(...more) {
  const port = await freePort();
  const args = ['--bind', '127.0.0.1', '--port', port, '--dir', temporaryFolder(), '--requirepass', PASSWORD];
  let server = null;
  const redis = {
    port,
    url: `redis://:${PASSWORD}@127.0.0.1:${port}/2`,
    async start() {
      server = launch('redis-server', [...args, ...more, '--appendonly', 'yes', '--appendfsync', 'always']);
      await until(() => server.stdout.includes('Ready to accept'));
    },
    freeze: () => server.child.kill('SIGSTOP'),
    kill: () => server.child.kill('SIGKILL') && server.ended,
  };
  await redis.start();
  const connection = await connect(redis.url, () => {});
  onTestFinished(connection.close);
  return { ...redis, connection, status: () => statusOf(connection) };
}

export function dataset(names, rest = '') {
  const root = temporaryFolder();
  for (const [seed, name] of [...names].entries()) putImage(join(root, `in/${name}.npy`), seed);
  return { root, output: join(root, 'out'), file: put(join(root, 'job.yaml'), `inputs: in\noutput: out\n${rest}`) };
}

export const startWorker = ({ url }, root, options, lease = 30) =>
  start(['worker', '--queue', url, '--root', root, '--threads', 1, '--lease', lease], options);
