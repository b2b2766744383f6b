// Checks the rules of docs/architecture.md: each layer imports only from those below it, core/ needs no Node, and only
// apps/ print, exit or spell a flag.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** From the bottom up. */
const LAYERS = ['core', 'runtime', 'engine gpu io', 'pipeline', 'batch', 'api', 'apps'].map((names) =>
  names.split(' '),
);
const IMPORT = /(?:\bfrom |\bimport\(|\bimport )'([^']+)'/g;
const PRINTS = /\bconsole\.\w+\(|\bprocess\.(stdout|stderr|exit|exitCode)\b/;
/** A flag in a message, unless it is part of a whole command to type. */
const FLAG = /['`"][^'`"]*(?<![\w-])--(memory|threads|bands|stack|emit|map|regions|min-area|markers|out|source)\b/;
const COMMAND = /"(ultrashed|gdal\w*) /;

const rankOf = (path: string): number => LAYERS.findIndex((names) => names.includes(path.split('/')[1]));

function* faultsIn(path: string, text: string): Generator<string> {
  const rank = rankOf(path);
  const layer = path.split('/')[1];
  if (rank < 0) yield 'is in no layer';
  for (const [, name] of text.matchAll(IMPORT)) {
    const target = posix.join(posix.dirname(path), name);
    if (!name.startsWith('.')) {
      if (layer === 'core' && name.startsWith('node:')) yield `imports ${name}`;
    } else if (target.startsWith('src/')) {
      if (rankOf(target) > rank) yield `imports ${target}`;
    } else if (!target.startsWith('kernels/gpu/')) yield `imports ${target}`;
  }
  if (layer === 'apps') return;
  for (const line of text.split('\n').filter((line) => !/^\s*(\/\/|\/?\*)/.test(line))) {
    if (PRINTS.test(line)) yield `prints or exits: ${line.trim()}`;
    if (FLAG.test(line) && !COMMAND.test(line)) yield `spells a flag; write ‘minArea’: ${line.trim()}`;
  }
}

const faults = readdirSync('src', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => `src/${name.replaceAll('\\', '/')}`)
  .flatMap((path) => Array.from(faultsIn(path, readFileSync(path, 'utf8')), (fault) => `${path} ${fault}`));
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
