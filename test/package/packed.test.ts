// The package as a user gets it: installed from its tarball, and used as the manual says.

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { ROOT } from '../support/cli.js';
import { describeNeeding, pythonWith, succeeds } from '../support/needs.js';
import { WINDOWS } from '../support/system.js';
import { installPacked } from './install.js';

const python = pythonWith('numpy', 'scipy', 'tifffile');
const bash = !WINDOWS && succeeds('bash', '-c', 'true');
let home: string;
beforeAll(() => {
  home = installPacked();
}, 300_000);

function execute(cwd, command, ...args) {
  const PATH = [join(home, 'node_modules/.bin'), dirname(process.execPath), process.env.PATH].join(delimiter);
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8', env: { ...process.env, PATH } });
  expect(status, `${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** On Windows the command is a batch file, which only a shell can start. */
const ultrashed = (...args) =>
  WINDOWS
    ? execute(home, process.execPath, join(home, 'node_modules/ultrashed/dist/ultrashed.cjs'), ...args)
    : execute(home, 'ultrashed', ...args);

function runTypeScript(cwd, program) {
  writeFileSync(join(cwd, 'use.mts'), program);
  execute(
    cwd,
    process.execPath,
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    'use.mts',
    '--strict',
    '--module',
    'nodenext',
  );
  return execute(cwd, process.execPath, 'use.mjs');
}

describe('the installed package', () => {
  it('runs the main job from the command line', () => {
    ultrashed('segment', 'node_modules/ultrashed/datasets', '--out', 'results', '--emit', 'w2');
    for (const file of ['labels.tif', 'contours.png', 'regions.csv', 'w2.tif', 'meta.json'])
      expect(existsSync(join(home, 'results/camera.png', file)), file).toBe(true);
  });

  it('gives a strictly typed program what it gives the command', () => {
    cpSync(join(ROOT, 'datasets/chelsea.png'), join(home, 'scene.png'));
    const printed = runTypeScript(
      home,
      `import { constrainedConnectivity, cut, type EdgeMap, hierarchy, measure, open, save } from 'ultrashed';
      const image = await open('scene.png');
      const tree = await hierarchy(image, { map: 'volume' });
      const regions = await cut(tree, { regions: 300, minArea: 20 });
      const rows = await measure(regions, image);
      await save(regions, 'labels.npy');
      const { w2 }: { w2: EdgeMap } = await constrainedConnectivity({ data: Uint8Array.of(0, 1, 2, 4, 20), width: 5, height: 1 });
      console.log(JSON.stringify({ count: regions.count, means: rows.map((row) => row.band2_mean), w2: w2.data.join() }));`,
    );
    ultrashed(
      ...'run scene.png --out cut --format npy --map volume --regions 300 --min-area 20 --outputs labels,table'.split(
        ' ',
      ),
    );
    const [head, ...rows] = readFileSync(join(home, 'cut/scene.png/regions.csv'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    const means = rows.map((row) => Number(row[head.indexOf('band2_mean')]));
    expect(JSON.parse(printed)).toEqual({ count: 300, means, w2: '2,2,4,20,0,0,0,0,0,0' });
    expect(readFileSync(join(home, 'labels.npy')).equals(readFileSync(join(home, 'cut/scene.png/labels.npy')))).toBe(
      true,
    );
  });

  it('shows an example in the help of every command', () => {
    const commands = [...ultrashed('--help').matchAll(/^ {2}ultrashed (\w+)/gm)].map(([, name]) => name);
    expect(commands).toEqual(expect.arrayContaining(['run', 'cut', 'view']));
    for (const name of new Set(commands))
      expect(ultrashed(name, '--help')).toMatch(new RegExp(`Examples:\\s+ultrashed ${name}`));
  });
});

/** A fenced block whose language is followed by `run` is an example that has to work. */
function examplesOf(page) {
  return [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w+) run\n(.*?)^```/gms)].map(
    ([, language, code]) => ({ language, code }),
  );
}

function runExamples(page) {
  const folder = join(home, page.replace('/', '-'));
  mkdirSync(folder);
  cpSync(join(ROOT, 'datasets'), join(folder, 'datasets'), { recursive: true });
  const interpreters = {
    sh: ['bash', '-ec'],
    js: [process.execPath, '--input-type=module', '-e'],
    python: [python, '-c'],
  };
  for (const { language, code } of examplesOf(page)) {
    const output = language === 'ts' ? runTypeScript(folder, code) : execute(folder, ...interpreters[language], code);
    // An example that says what it prints is held to that.
    for (const [, line] of code.matchAll(/(?:\/\/|#) prints (.*)$/gm)) expect(output).toContain(line);
  }
}

for (const page of [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]) {
  const languages = examplesOf(page).map(({ language }) => language);
  const runnable = (python || !languages.includes('python')) && (bash || !languages.includes('sh'));
  if (languages.length > 0)
    describeNeeding('bash, and Python with NumPy, SciPy and tifffile', runnable, page, () => {
      it('has examples that work', () => runExamples(page), 300_000);
    });
}
