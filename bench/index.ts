// `npm run bench` times `segment` and the library call. `npm run bench -- NAME [ARGUMENTS]` runs bench/NAME.ts alone.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const [chosen, ...args] = process.argv.slice(2);

for (const name of chosen ? [chosen] : ['segment', 'engine']) {
  const script = fileURLToPath(new URL(`${name}.ts`, import.meta.url));
  if (!existsSync(script)) {
    console.error(`There is no benchmark "${name}". Name a file in bench/, such as segment or engine.`);
    process.exit(2);
  }
  const { status } = spawnSync(process.execPath, [...process.execArgv, script, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
