// The package as a user gets it: installed from its tarball, and used as the manual says.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { ROOT } from '../support/cli.js';
import { describeNeeding, pythonWith } from '../support/needs.js';
import { installPacked } from './install.js';

const python = pythonWith('numpy', 'scipy', 'tifffile');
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

describe('the installed package', () => {
  it('runs the main job from the command line', () => {
    execute(home, 'ultrashed', 'run', 'node_modules/ultrashed/datasets', '--out', 'results');
    for (const file of ['w1.tif', 'w2.tif', 'preview.png', 'meta.json'])
      expect(existsSync(join(home, 'results/camera.png', file)), file).toBe(true);
  });

  it('runs the main job from the library, whose types resolve', () => {
    const program = `import { constrainedConnectivity, type EdgeMap } from 'ultrashed';
      const { w2 }: { w2: EdgeMap } = await constrainedConnectivity({ data: Uint8Array.of(0, 1, 2, 4, 20), width: 5, height: 1 });
      console.log(w2.data.join());`;
    writeFileSync(join(home, 'use.mts'), program);
    execute(
      home,
      process.execPath,
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      'use.mts',
      '--strict',
      '--module',
      'nodenext',
    );
    expect(execute(home, process.execPath, 'use.mjs')).toBe('2,2,4,20,0,0,0,0,0,0\n');
  });

  it('shows an example in the help of every command', () => {
    const commands = [...execute(home, 'ultrashed', '--help').matchAll(/^ {2}ultrashed (\w+)/gm)].map(
      ([, name]) => name,
    );
    expect(commands).toEqual(expect.arrayContaining(['run', 'cut', 'view']));
    for (const name of new Set(commands))
      expect(execute(home, 'ultrashed', name, '--help')).toMatch(new RegExp(`Examples:\\s+ultrashed ${name}`));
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
    const output = execute(folder, ...interpreters[language], code);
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
  if (languages.length > 0)
    describeNeeding('Python with NumPy, SciPy and tifffile', python || !languages.includes('python'), page, () => {
      it('has examples that work', () => runExamples(page), 300_000);
    });
}
