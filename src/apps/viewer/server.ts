// Serves a results folder on loopback. It only reads there; decoded sources and downloads go to a temporary folder.

import { once } from 'node:events';
import { createReadStream, existsSync } from 'node:fs';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, extname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import type { Entry } from '../../batch/sheet/entry.js';
import { META_FILE } from '../../batch/stored.js';
import { InputError, messageOf, UsageError } from '../../core/errors.js';
import { builtFile } from '../../runtime/built.js';
import { host } from '../../runtime/host.js';
import { defaultMemory, defaultThreads, MIB } from '../../runtime/memory.js';
import { createPool } from '../../runtime/pool.js';
import { withFlags } from '../cli/print.js';
import { servedFolder } from './folder.js';
import { galleryPage, listEntries } from './gallery.js';
import { createPreviews } from './preview.js';
import { Refusal } from './refusal.js';
import type { Reply } from './reply.js';
import { createResults } from './results.js';
import { createRoutes } from './routes.js';

interface Viewer {
  url: string;
  close(): Promise<void>;
}

interface ViewerOptions {
  /** 0 is any free one. */
  port?: number;
  /** For a cut, and for the tree from which an edge map's regions are counted. */
  memory?: number;
  /** The source of the one result that is served, if it has moved. */
  source?: string;
}

const HOST = '127.0.0.1';
/** Tried first, so that a saved address works again tomorrow. */
const USUAL_PORT = 8420;
/** More would count larger images whole, but after a longer wait than a page should have. */
const COUNTING_MEMORY = 2048 * MIB;
const MOST_POSTED_BYTES = 32 * MIB;
/** For this long the gallery's pages come from one listing. */
const LISTING_MS = 5000;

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
  const posts = method === 'POST' && url.startsWith('/api/cut?');
  if (!posts && method !== 'GET' && method !== 'HEAD') throw new Refusal(405, 'The viewer only reads.');
  if (!url.startsWith('/')) throw new Refusal(400, 'The address must be a path.');
  const { origin = `http://${headers.host}` } = headers;
  if (
    url.startsWith('/api/') &&
    (/-site$/.test(String(headers['sec-fetch-site'])) || origin !== `http://${headers.host}`)
  )
    throw new Refusal(403, 'Only the viewer’s own page may ask this.');
}

async function bodyOf(request: IncomingMessage): Promise<unknown> {
  const { method, headers } = request;
  if (method !== 'POST') return undefined;
  // A browser sends this type to another site only with that site's leave, which is never given.
  if (headers['content-type'] !== 'application/json') throw new Refusal(415, 'The cut must come as JSON.');
  if (!(Number(headers['content-length']) <= MOST_POSTED_BYTES))
    throw new Refusal(413, 'There are too many markers to send. Save them, and give the file to ultrashed cut.');
  return json(request).catch(() => undefined);
}

async function send(response: ServerResponse, reply: Reply): Promise<void> {
  response.writeHead(response.statusCode, { ...HEADERS, ...reply.headers, 'Content-Type': reply.type });
  if ('body' in reply) return void response.end(reply.body);
  await pipeline(createReadStream(reply.file), response).catch(() => {});
  await rm(dirname(reply.file), { recursive: true, force: true, maxRetries: 3 });
}

/** The user knows the markers and the downloads by their names alone. */
function withoutScratch(message: string, scratch: string): string {
  const [start, ...rest] = message.split(scratch);
  return start + rest.map((part) => part.replace(/^[/\\][\w-]+[/\\]/, '')).join('');
}

function statusOf(error: unknown): number {
  if (error instanceof Refusal) return error.status;
  return error instanceof UsageError || error instanceof InputError ? 400 : 500;
}

async function asset(path: string): Promise<Reply> {
  if (!existsSync(builtFile(path))) throw new Refusal(404, 'There is no such page.');
  return { type: TYPES[extname(path)], body: await readFile(builtFile(path)) };
}

export async function startViewer(dir: string, { port, memory, source }: ViewerOptions): Promise<Viewer> {
  const root = servedFolder(dir);
  if (source !== undefined && !existsSync(join(root, META_FILE)))
    throw new UsageError(`--source is for one result; give its own folder in ${dir}`);
  const scratch = await mkdtemp(join(tmpdir(), 'ultrashed-view-'));
  const stopping = new AbortController();
  const threads = defaultThreads(memory ?? defaultMemory());
  // Tiles, cuts and downloads share these threads.
  const [runner, trees] = [await host.runner(threads), createPool(1)];
  const counting = memory ?? Math.min(COUNTING_MEMORY, defaultMemory());
  const viewing = { root, source, context: { runner, memory: counting, scratch, signal: stopping.signal } };
  const working = { memory, threads, scratch, signal: stopping.signal };
  const [resultAt, previewOf] = [createResults(viewing), createPreviews(viewing, working)];
  const routes = createRoutes(viewing, working, trees);

  let listing: { until: number; entries: Promise<Entry[]> } | undefined;
  async function home(query: URLSearchParams): Promise<Reply> {
    if (!listing || listing.until < Date.now())
      listing = { until: Date.now() + LISTING_MS, entries: runner.run(listEntries, root) };
    const entries = await listing.entries;
    if (entries[0]?.name === '') return asset('src/apps/viewer/page/image.html');
    return { type: TYPES['.html'], body: galleryPage(basename(root), entries, query) };
  }

  async function route(request: IncomingMessage, signal: AbortSignal): Promise<Reply> {
    checkCaller(request);
    const { pathname, searchParams: query } = new URL(`http://${HOST}${request.url}`);
    const name = query.get('result') ?? '';
    if (pathname === '/') return home(query);
    if (pathname === '/image') return asset('src/apps/viewer/page/image.html');
    if (ASSET.test(pathname)) return asset(pathname);
    if (pathname === '/api/preview') return previewOf(name, query.has('small'), signal);
    const answer = pathname.startsWith('/api/') && routes.get(pathname.slice('/api/'.length));
    if (!answer) throw new Refusal(404, 'There is no such page.');
    const result = await resultAt(name, pathname === '/api/result');
    if (query.has('version') && query.get('version') !== result.about.version)
      throw new Refusal(409, 'This result has been computed again. Reload the page.');
    return answer({ result, query, signal, body: await bodyOf(request) });
  }

  const underWay = new Set<Promise<void>>();
  const server = createServer((request, response) => {
    const gone = new AbortController();
    response.on('close', () => gone.abort());
    const answering = route(request, gone.signal)
      .catch((error): Reply => {
        response.statusCode = statusOf(error);
        return { type: 'text/plain; charset=utf-8', body: withFlags(withoutScratch(messageOf(error), scratch)) };
      })
      .then((reply) => send(response, reply))
      .catch(() => void response.destroy())
      .finally(() => underWay.delete(answering));
    underWay.add(answering);
  });
  // A connection that closes just as the page uses it again would lose a request.
  server.keepAliveTimeout = 0;
  async function close(): Promise<void> {
    stopping.abort();
    server.close().closeAllConnections();
    // Nothing may still be writing to the scratch folder.
    await Promise.all([trees.close(), ...underWay]);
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
