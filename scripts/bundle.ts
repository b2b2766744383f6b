// The command as one CommonJS file, which starts in a fifth less time than its hundred ES modules. Dependencies stay
// outside it, and worker threads load the modules themselves.
import { readFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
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

export async function bundleCommand(entry: string, outfile: string): Promise<void> {
  await build({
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
}
