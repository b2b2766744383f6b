import { spawnSync } from 'node:child_process';
import { describe, it } from 'vitest';

export const succeeds = (command, ...args) => spawnSync(command, args, { stdio: 'ignore' }).status === 0;

/** A Python that can import all these modules. Debian's packages belong to /usr/bin/python3. */
export const pythonWith = (...modules) =>
  ['/usr/bin/python3', 'python3'].find((python) => succeeds(python, '-c', `import ${modules.join(',')}`));

/** A suite that needs something from outside: skipped with a visible reason where that is missing, failed under CI. */
export function describeNeeding(what, available, name, suite) {
  if (available) return describe(name, suite);
  if (process.env.CI === 'true')
    return it(name, () => {
      throw new Error(`${what} is missing, and CI may not skip`);
    });
  process.stderr.write(`skipped "${name}": needs ${what}\n`);
  return it.skip(`${name} (needs ${what})`, () => {});
}
