// Serves a results folder on loopback. It only reads there; decoded sources go to a temporary folder.

import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdtemp, readFile, realpath, rm, stat } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { availableParallelism, tmpdir } from 'node:os';
import { basename, extname, join } from 'node:path';
import type { Entry } from '../../batch/sheet/cards.js';
import { InputError, messageOf } from '../../core/errors.js';
import { loadSharp } from '../../io/read/sharp.js';
import { builtFile } from '../../runtime/built.js';
import { createPool } from '../../runtime/pool.js';
import { createApi } from './api.js';
import { createExhibits, fileWithin } from './exhibit.js';
import { galleryPage, listEntries } from './gallery.js';
import { Refusal } from './refusal.js';

export interface Viewer {
  url: string;
  close(): Promise<void>;
}

interface Reply {
  type: string;
  body: string | Uint8Array;
}

const HOST = '127.0.0.1';
/** Tried first, so that a saved address works again tomorrow. */
const USUAL_PORT = 8420;
/** The page has four tiles in flight. */
const MOST_THREADS = 4;
/** For this long the gallery's pages come from one listing. */
const LISTING_MS = 5000;
const THUMBNAIL_SIDE = 560;

/** The page's own files, and the few modules that it shares with the rest of the package. */
const ASSET =
  /^\/src\/((apps\/viewer\/page|batch\/sheet)\/[a-z-]+\.(css|svg)|(apps\/viewer\/page|core(\/[a-z]+)?)\/[a-z-]+\.js)$/;
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};
const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

/** A web page elsewhere can point a name of its own at this machine, or just link here; neither gets any data. */
function checkCaller({ method, url = '', headers }: IncomingMessage): void {
  // Any port, because a tunnel may change it.
  if (!/^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i.test(headers.host ?? ''))
    throw new Refusal(403, 'The viewer answers only as localhost or 127.0.0.1.');
  if (method !== 'GET' && method !== 'HEAD') throw new Refusal(405, 'The viewer only reads.');
  if (!url.startsWith('/')) throw new Refusal(400, 'The address must be a path.');
  if (url.startsWith('/api/') && /-site$/.test(String(headers['sec-fetch-site'])))
    throw new Refusal(403, 'Only the viewer’s own page may ask this.');
}

async function asset(path: string): Promise<Reply> {
  if (!existsSync(builtFile(path))) throw new Refusal(404, 'There is no such page.');
  return { type: TYPES[extname(path)], body: await readFile(builtFile(path)) };
}

async function preview(path: string, small: boolean): Promise<Reply> {
  if (!small) return { type: 'image/png', body: await readFile(path) };
  const sharp = loadSharp();
  const shrunk = sharp(await readFile(path)).resize(THUMBNAIL_SIDE, THUMBNAIL_SIDE, {
    fit: 'inside',
    withoutEnlargement: true,
  });
  return { type: 'image/jpeg', body: await shrunk.jpeg({ quality: 85, chromaSubsampling: '4:4:4' }).toBuffer() };
}

async function folderAt(dir: string): Promise<string> {
  const found = await stat(dir).catch(() => undefined);
  if (found?.isDirectory()) return realpath(dir);
  const cause = found ? 'is a file' : 'does not exist';
  throw new InputError(`${dir} ${cause}; give the folder that "ultrashed run --out" wrote, or one result in it`);
}

/** `memory` bounds the tree from which regions are counted. Port 0 is any free one. */
export async function startViewer(dir: string, { port, memory }: { port?: number; memory: number }): Promise<Viewer> {
  const root = await folderAt(dir);
  const scratch = await mkdtemp(join(tmpdir(), 'ultrashed-view-'));
  const [runner, trees] = [createPool(Math.min(MOST_THREADS, availableParallelism())), createPool(1)];
  const exhibitOf = createExhibits(root, { runner, memory, scratch });
  const api = createApi(runner, trees);

  let listing: { until: number; entries: Promise<Entry[]> } | undefined;
  async function home(query: URLSearchParams): Promise<Reply> {
    if (!listing || listing.until < Date.now())
      listing = { until: Date.now() + LISTING_MS, entries: runner.run(listEntries, root) };
    const entries = await listing.entries;
    if (entries[0]?.name === '') return asset('src/apps/viewer/page/image.html');
    return { type: TYPES['.html'], body: galleryPage(basename(root), entries, query) };
  }

  async function route({ pathname, searchParams: query }: URL, signal: AbortSignal): Promise<Reply> {
    const name = query.get('result') ?? '';
    if (pathname === '/') return home(query);
    if (pathname === '/image') return asset('src/apps/viewer/page/image.html');
    if (ASSET.test(pathname)) return asset(pathname);
    if (pathname === '/api/preview') return preview(await fileWithin(root, name, 'preview.png'), query.has('small'));
    const question = /^\/api\/(result|tile|counts|chain)$/.exec(pathname)?.[1] as
      | 'result'
      | keyof typeof api
      | undefined;
    if (!question) throw new Refusal(404, 'There is no such page.');
    const exhibit = await exhibitOf(name, question === 'result');
    if (query.has('version') && query.get('version') !== exhibit.about.version)
      throw new Refusal(409, 'This result has been computed again. Reload the page.');
    const answer = question === 'result' ? exhibit.about : await api[question](exhibit, query, signal);
    if (answer instanceof Uint8Array) return { type: 'application/octet-stream', body: answer };
    return { type: 'application/json', body: JSON.stringify(answer) };
  }

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const gone = new AbortController();
    response.on('close', () => gone.abort());
    let reply: Reply;
    try {
      checkCaller(request);
      reply = await route(new URL(`http://${HOST}${request.url}`), gone.signal);
    } catch (error) {
      response.statusCode = error instanceof Refusal ? error.status : 500;
      reply = { type: 'text/plain; charset=utf-8', body: messageOf(error) };
    }
    response.writeHead(response.statusCode, { ...HEADERS, 'Content-Type': reply.type }).end(reply.body);
  }

  const server = createServer(respond);
  async function close(): Promise<void> {
    server.close().closeAllConnections();
    await Promise.all([runner.close(), trees.close()]);
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
  const listen = (on: number): Promise<unknown> => once(server.listen(on, HOST), 'listening');
  try {
    await (port === undefined ? listen(USUAL_PORT).catch(() => listen(0)) : listen(port));
  } catch (error) {
    await close();
    const cause = (error as NodeJS.ErrnoException).code === 'EADDRINUSE' ? 'it is in use' : messageOf(error);
    throw new InputError(`cannot listen on port ${port}: ${cause}; choose another --port, or leave it out`);
  }
  return { url: `http://${HOST}:${(server.address() as AddressInfo).port}/`, close };
}
