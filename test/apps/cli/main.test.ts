import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { cut } from '../../../src/apps/cli/commands/cut.js';
import { render } from '../../../src/apps/cli/commands/render.js';
import { run } from '../../../src/apps/cli/commands/run.js';
import { segment } from '../../../src/apps/cli/commands/segment.js';
import { dispatch } from '../../../src/apps/cli/parse.js';
import { withFlags } from '../../../src/apps/cli/print.js';
import { shown } from '../../../src/apps/cli/progress.js';
import { UsageError } from '../../../src/core/errors.js';
import { put, putImage, readJson } from '../../batch/support.js';
import { CLI, ROOT, temporaryFolder, ultrashed } from '../../support/cli.js';
import { describeNeeding, succeeds } from '../../support/needs.js';

describe('a wrong call', () => {
  it.each([
    ['rnu a', 'unknown command "rnu"; did you mean "run"?'],
    ['partition a', 'unknown command "partition"; the commands are run'],
    ['run a --ot b', 'unknown flag --ot; did you mean --out?'],
    ['run a --output b', 'did you mean --out?'],
    ['run a --out b --conectivity 8', 'did you mean --connectivity?'],
    ['run a --out b --color lab', 'did you mean --colour?'],
    ['run a --out b --emit w1,gradeint', 'did you mean "gradient"?'],
    ['run a --out b --format tif', 'did you mean "tiff"?'],
    ['run a --out b --out c', '--out is given 2 times'],
    ['run a --out b --threads two', '--threads must be a whole number from 1 to 1024, but is "two"'],
    ['run a --out b --tile 7', '--tile must be a whole number from 8 up'],
    ['run a --out b --alpha 1 --regions 2', 'exclude each other'],
    ['run a --out b --outputs table', 'say where to cut'],
    ['run a', 'out (see "ultrashed run --help")'],
    ['run --out b', 'name a file, a folder or a glob (see "ultrashed run --help")'],
    ['run a --out b -x', /unknown flag -x$/],
    ['cut a -o b.tif --alpha ', '--alpha must be a number from 0 up, but is missing'],
    ['cut a -o b.tif --alpha 1,5', '--alpha must be a number from 0 up, but is "1,5"'],
    ['cut a -o b.tif --alpha 3 --no-omega', '--omega takes a value'],
    ['cut a --no-out --alpha 3', '--out takes a value'],
    ['run a --out b --force=maybe', '--force takes no value'],
    ['run a --out b --table t.csv', 'did you mean --outputs?'],
    ['cut a -o b.tif --alpha 3 --alpha 1', '--alpha is given 2 times'],
    ['render a -o b.png --slice ', '--slice must be a whole number'],
    ['cut a -o b.tif --smooth 1', 'give it to "ultrashed segment" or "ultrashed run"'],
    ['run a --out b --find objects', 'a flag of "ultrashed segment"'],
    ['segment a --out b --omega 4', 'a flag of "ultrashed run"'],
    ['segment a --out b --size 4 --regions 3', 'exclude each other'],
  ])('such as "%s" is explained', async (line, message) => {
    const error = await dispatch(line.split(' '), [run, segment, cut, render], '0').catch((error) => error);
    expect(error).toBeInstanceOf(UsageError);
    expect(withFlags(error.message)).toMatch(message);
  });

  it('exits 2 with one line, which never holds a password', () => {
    const { status, stdout, stderr } = ultrashed(['status', '--queue', 'x', 'redis://me:secret@127.0.0.1:1']);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(/^ultrashed: .*redis:\/\/\*\*\*@127.*\n$/);
  });
});

it('takes inputs after --', () => {
  const cwd = temporaryFolder();
  for (const name of ['a.npy', '-b.npy', '1e3']) putImage(join(cwd, name));
  const sources = (line) =>
    JSON.parse(ultrashed(line.split(' '), { cwd }).stdout).images.map(({ source }) => basename(source));
  expect(sources('run a.npy --out out --dry-run --json -- -b.npy 1e3')).toEqual(['a.npy', '-b.npy', '1e3']);
  expect(sources('info --json -- -b.npy')).toEqual(['-b.npy']);
});

it('prints its version', () => {
  expect(ultrashed(['--version']).stdout).toBe(`${readJson(ROOT, 'package.json').version}\n`);
});

it('lists every command, and gives an example in the help of each', async () => {
  const overview = ultrashed(['--help']).stdout;
  const help = vi.spyOn(console, 'log').mockImplementation(() => {});
  const log = vi.spyOn(process.stdout, 'write').mockImplementation(() => true);
  for (const file of readdirSync(join(ROOT, 'src/apps/cli/commands'))) {
    const name = file.replace('.ts', '');
    expect(overview).toContain(`  ultrashed ${name} `);
    await dispatch([name, '--help'], Object.values(await import(join(ROOT, 'src/apps/cli/commands', file))), '0');
    expect(log.mock.lastCall[0]).toMatch(RegExp(`Examples:\\s+ultrashed ${name}`));
  }
  log.mockRestore();
  help.mockRestore();
});

it('shows the control characters of a file name as text', () => {
  expect(shown('a\x1b[2J\nb.png')).toBe('a\\x1b[2J\\x0ab.png');
});

it('loads neither Redis nor YAML for a run', () => {
  const folder = temporaryFolder();
  const list = put(
    join(folder, 'list.cjs'),
    `process.on('exit', () => console.log(Object.keys(require.cache).join()))`,
  );
  const env = { ...process.env, NODE_OPTIONS: `--require "${list}"` };
  const loaded = ({ stdout }) => new Set(stdout.match(/(?<=node_modules.)(bullmq|ioredis|yaml|croner|yargs)\b/g));
  const run = ultrashed(['run', putImage(join(folder, 'a.npy')), '--out', join(folder, 'out')], { env });
  expect(run.status).toBe(0);
  expect(loaded(run)).toEqual(new Set(['yargs']));
  expect(loaded(ultrashed(['job', 'any.yaml'], { env }))).toContain('yaml');
});

describeNeeding('script from util-linux', succeeds('script', '--version'), 'on a terminal', () => {
  it('draws a bar with the rate, and clears it before the summary', () => {
    const cwd = temporaryFolder();
    putImage(join(cwd, 'a.npy'), 1, 2000);
    const env = { ...process.env, TERM: 'xterm', NODE: process.execPath, CLI };
    const { stdout } = spawnSync('script', ['-qec', '"$NODE" "$CLI" run a.npy --out out', '/dev/null'], {
      cwd,
      env,
      encoding: 'utf8',
    });
    const frames = stdout.split('\r\x1b[K');
    expect(frames[1]).toMatch(/^[█░]{24} \d+% {2}\d\/1 {2}[\d.]+ Mpx\/s/);
    expect(frames.at(-1)).toMatch(/^1 done in /);
  });
});
