import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ROOT, temporaryFolder } from '../support/cli.js';
import { WINDOWS } from '../support/system.js';

/** On Windows npm is a batch file, which only a shell can start. */
const npm = (cwd, ...args) =>
  execFileSync('npm', WINDOWS ? args.map((arg) => `"${arg}"`) : args, {
    cwd,
    encoding: 'utf8',
    shell: WINDOWS,
    stdio: ['ignore', 'pipe', 'pipe'],
  });

/** Packs the built project and installs the tarball in an empty folder, which it returns. */
export function installPacked() {
  // Packing in place would run `prepare`, and rebuild dist/ under the other tests.
  const copy = temporaryFolder();
  cpSync(ROOT, copy, {
    recursive: true,
    filter: (path) => !/^(node_modules|\.git|results)$/.test(relative(ROOT, path)),
  });
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const tarball = npm(copy, 'pack', '--silent').trim();

  const home = temporaryFolder();
  writeFileSync(join(home, 'package.json'), '{}');
  npm(home, 'install', '--prefer-offline', '--no-audit', '--no-fund', join(copy, tarball));
  return home;
}
