// The command as one script, which starts far sooner than its hundreds of ES modules, and V8's cache of it, which spares
// each start the parsing. Dependencies stay outside it, and worker threads load the modules themselves.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { Script } from 'node:vm';
import { build, type Plugin } from 'esbuild';

/** Each module keeps the URL of its own file, since that is how a worker finds its tasks. */
function moduleUrls(folder: string): Plugin {
  const urlOf = (path: string): string => `moduleUrl(${JSON.stringify(relative(folder, path))})`;
  return {
    name: 'module-urls',
    setup: ({ onLoad }) =>
      onLoad({ filter: /\.js$/ }, ({ path }) => ({
        contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', urlOf(path)),
      })),
  };
}

const PRELUDE = `'use strict';
const moduleUrl = (path) => require('node:url').pathToFileURL(require('node:path').join(__dirname, path)).href;`;

/**
 * Any other version of V8 turns the cache down, and parses the script. A script cannot import by itself. Two large
 * CommonJS packages are required instead, since an import would first search all their text for exports.
 */
const LOADER = `#!/usr/bin/env node
const { readFileSync } = require('node:fs');
const { Script } = require('node:vm');
const filename = require('node:path').join(__dirname, 'command.js');
const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData: readFileSync(filename + '.cache') });
const load = async (name) => (['proj4', 'node-sqlite3-wasm'].includes(name) ? { default: require(name) } : import(name));
script.runInThisContext()(require, __dirname, load);
`;

/** esbuild leaves other characters only in comments, templates and regular expressions, where an escape means the same. */
function inAscii(code: string): string {
  return code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export async function bundleCommand(entry: string, outfile: string): Promise<void> {
  const { outputFiles } = await build({
    write: false,
    entryPoints: [entry],
    outfile,
    bundle: true,
    packages: 'external',
    // As an ES module it would cost a start of Node's other loader, and it is a few lines.
    alias: { leven: './node_modules/leven/index.js' },
    platform: 'node',
    // Only as CommonJS does a dependency load with the command that needs it, rather than at the start.
    format: 'cjs',
    banner: { js: PRELUDE },
    plugins: [moduleUrls(dirname(outfile))],
    logOverride: { 'empty-import-meta': 'error' },
  });
  const body = outputFiles[0].text.replace(/^#!.*/, '').replace(/\bimport\(/g, 'importPackage(');
  const code = inAscii(`(function (require, __dirname, importPackage) {${body}\n})`);
  const filename = join(dirname(outfile), 'command.js');
  writeFileSync(filename, code);
  writeFileSync(`${filename}.cache`, new Script(code, { filename }).createCachedData());
  writeFileSync(outfile, LOADER, { mode: 0o755 });
}
