import { execSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { quoteForShell } from '../../../src/apps/viewer/quote.js';

it('gives a shell any name back as one word', () => {
  const unit = fc.constantFrom(...' \'"\\`$*?~#&;|<>(){}[]!=\n\ta/.é漢');
  const names = fc.sample(fc.string({ unit }), { seed: 8, numRuns: 300 });
  const words = names.map((name) => quoteForShell(name, 'linux'));
  expect(execSync(`printf '%s\\0' ${words.join(' ')}`, { encoding: 'utf8' }).split('\0')).toEqual([...names, '']);
});

it('leaves a plain path bare, and doubles quotes for PowerShell', () => {
  expect(quoteForShell('/data/out/a-1.tif', 'linux')).toBe('/data/out/a-1.tif');
  expect(quoteForShell('C:\\out\\a.tif', 'win32')).toBe('C:\\out\\a.tif');
  expect(quoteForShell("C:\\Ann's $x", 'win32')).toBe("'C:\\Ann''s $x'");
});
