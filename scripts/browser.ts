// The library for web pages, as one module for each entry point with its kernels inside. A file NAME.browser.js takes
// the place of NAME.js, and all that needs Node becomes functions that say so when they are called.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { build, type Plugin } from 'esbuild';

/** All of io/ but what sources in memory use, and whatever else leads only to files. */
const FOR_NODE =
  /\/src\/(io\/(?!bytes|read\/(memory|window|options|warnings|refusals|store\/url)\.|write\/layout|points\/points).*|batch\/(run|job\/file)|api\/save)\.js$/;
/** Packages that work anywhere. Any other is for files. */
const PORTABLE = ['leven'];

const MISSING = `
const { UsageError } = require('./dist/src/core/errors.js');
function needsNode() {
  throw new UsageError('files need Node; in a page, give pixels in memory, and take results with read and measure');
}
// The names are on the prototype, since that is what a bundler keeps of a CommonJS module.
module.exports = Object.create(new Proxy({}, { get: (_, name) => (name === '__esModule' ? false : needsNode) }));`;

const forPages: Plugin = {
  name: 'for-pages',
  setup({ onResolve, onLoad }) {
    const missing = { path: 'missing', namespace: 'missing', sideEffects: false };
    onResolve({ filter: /./ }, ({ path, resolveDir, kind }) => {
      if (kind === 'entry-point' || PORTABLE.includes(path)) return undefined;
      if (!path.startsWith('.')) return missing;
      const file = resolve(resolveDir, path);
      if (FOR_NODE.test(file.replaceAll(sep, '/'))) return missing;
      const twin = file.replace(/\.js$/, '.browser.js');
      return existsSync(twin) ? { path: twin } : undefined;
    });
    onLoad({ filter: /./, namespace: 'missing' }, () => ({ contents: MISSING, resolveDir: '.' }));
  },
};

async function bundle(name: string, kernels: string[]): Promise<void> {
  const encoded = kernels.map((kernel) => [kernel, readFileSync(`dist/kernels/${kernel}.wasm`, 'base64')]);
  await build({
    entryPoints: [`dist/src/api/${name}.js`],
    outfile: `dist/browser/${name}.js`,
    bundle: true,
    format: 'esm',
    define: { BUNDLED_KERNELS: JSON.stringify(Object.fromEntries(encoded)), 'import.meta.url': '""' },
    plugins: [forPages],
  });
}

export async function bundleForPages(): Promise<void> {
  const all = readdirSync('dist/kernels').flatMap((file) => /^(.*)\.wasm$/.exec(file)?.[1] ?? []);
  await bundle('index', all);
  // The graph library needs only the kernels that its own code names.
  await bundle('graph', []);
  const code = readFileSync('dist/browser/graph.js', 'utf8');
  await bundle(
    'graph',
    all.filter((kernel) => code.includes(`loadKernel("${kernel}")`)),
  );
}
