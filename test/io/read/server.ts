import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';

/** Serves a folder on loopback. `misbehave(request, response, body)` may answer in its place, and then returns true. */
export async function serveFolder(folder) {
  const served = { requests: [], bytes: 0, misbehave: undefined, ranges: true, versions: true };
  const server = createServer((request, response) => {
    const path = join(folder, decodeURIComponent(new URL(request.url, 'http://localhost').pathname));
    served.requests.push(request.url);
    const stats = statSync(path, { throwIfNoEntry: false });
    let body = stats?.isFile() ? readFileSync(path) : undefined;
    const [, from, to] = (served.ranges && /^bytes=(\d*)-(\d+)$/.exec(request.headers.range)) || [];
    if (body && served.versions) response.setHeader('etag', `"${stats.mtimeMs}"`);
    response.statusCode = body ? 200 : 404;
    if (body && to) {
      const [first, last] = from
        ? [+from, Math.min(+to, body.length - 1)]
        : [Math.max(0, body.length - to), body.length - 1];
      response.statusCode = 206;
      response.setHeader('content-range', `bytes ${first}-${last}/${body.length}`);
      body = body.subarray(first, last + 1);
    }
    if (served.misbehave?.(request, response, body)) return;
    served.bytes += body?.length ?? 0;
    response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(served, {
    url: `http://127.0.0.1:${server.address().port}`,
    reset: () => Object.assign(served, { requests: [], bytes: 0, misbehave: undefined, ranges: true, versions: true }),
    close() {
      server.closeAllConnections();
      server.close();
    },
  });
}
