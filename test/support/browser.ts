// A real browser and a real `ultrashed view`, for the tests and the benchmark.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';

const CLI = fileURLToPath(new URL('../../dist/ultrashed.cjs', import.meta.url));
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export const CHROMIUM = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find(existsSync);

export function launchBrowser(): Promise<Browser> {
  if (!CHROMIUM) throw new Error('there is no chromium on PATH');
  return chromium.launch({ executablePath: CHROMIUM, args: QUIET });
}

export interface Viewer {
  url: string;
  /** Presses Ctrl-C, and gives the exit status. */
  stop(): Promise<number>;
}

export async function serve(args: string[], env: NodeJS.ProcessEnv = {}): Promise<Viewer> {
  const child = spawn(process.execPath, [CLI, 'view', ...args, '--port', '0', '--json'], {
    stdio: ['ignore', 'pipe', 'ignore'],
    env: { ...process.env, ...env },
  });
  const exit = once(child, 'exit').then(([status]) => status);
  const line = await Promise.race([once(createInterface(child.stdout), 'line'), exit]);
  if (!Array.isArray(line)) throw new Error(`ultrashed view ended with status ${line}`);
  return {
    url: JSON.parse(line[0]).url,
    stop() {
      child.kill('SIGINT');
      return exit;
    },
  };
}

/** Waits until every tile in view is drawn. */
export async function drawn(page: Page): Promise<void> {
  await page.waitForFunction(() => document.getElementById('stage')?.ariaBusy === 'false');
}
