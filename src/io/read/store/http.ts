// One GET, with bounded retries. No message from here holds more of a URL than `shownUrl` gives.
import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../../core/errors.js';
import { MIB } from '../../../runtime/memory.js';
import { refuse } from '../refusals.js';
import { isUrl, shownUrl } from './url.js';

/** In milliseconds. The pause doubles with each attempt. */
export const PATIENCE = { attempts: 5, firstPause: 250, longestPause: 10_000, silence: 30_000, whole: 600_000 };

const MOST_REDIRECTS = 5;
/** A server that ignores ranges sends the whole file for every read, which is bearable only for a small one. */
const LARGEST_WITHOUT_RANGES = 32 * MIB;
const PASSING_STATUSES = [408, 425, 429, 500, 502, 503, 504];

/** `length` bytes from `start` on, or the last ones without `start`, as far as the file has them. */
export interface Range {
  start?: number;
  length: number;
}

export interface Reply {
  bytes: Buffer;
  /** Of the whole file. */
  size: number;
  version: string;
}

/** The server says that there is no such file, or that it may not be read. */
export class Unavailable extends InputError {
  constructor(
    url: string,
    readonly status: number,
  ) {
    const fix = status === 404 ? 'check the URL' : 'check the URL, and whether it needs a signature that is in date';
    super(`${shownUrl(url)}: the server answers ${status}; ${fix}`);
  }
}

/** A failure that another attempt may cure. */
function passing(cause: string, pause?: number): Error {
  return Object.assign(Error(cause), { code: cause, pause });
}

async function request(url: URL, headers: Record<string, string>): Promise<IncomingMessage> {
  const { get } = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  return new Promise((resolve, reject) => {
    let response: IncomingMessage | undefined;
    const sent = get(url, { headers, timeout: PATIENCE.silence }, (arrived) => {
      response = arrived;
      resolve(arrived);
    });
    const giveUp = (): void => void (response ?? sent).destroy(passing('no answer in time'));
    const deadline = setTimeout(giveUp, PATIENCE.whole).unref();
    sent.on('timeout', giveUp).on('error', reject);
    sent.on('close', () => clearTimeout(deadline));
  });
}

async function follow(url: string, headers: Record<string, string>): Promise<IncomingMessage> {
  for (let at = new URL(url), hops = 0; ; hops++) {
    const response = await request(at, headers);
    const { statusCode: status = 0, headers: answered } = response;
    if (status === 200 || status === 206) return response;
    // A short body is read to its end, so that the connection serves the next request.
    if (Number(answered['content-length']) < 2 ** 16) response.on('error', () => {}).resume();
    else response.destroy();
    if (PASSING_STATUSES.includes(status)) throw passing(`status ${status}`, 1000 * Number(answered['retry-after']));
    if (status === 416) refuse(shownUrl(url), 'the file is empty, or shorter than it was; upload it again');
    if (status < 300 || status >= 400 || !answered.location) throw new Unavailable(url, status);
    const next = URL.canParse(answered.location, at.href) ? new URL(answered.location, at) : undefined;
    if (!next || !isUrl(next.href) || (at.protocol === 'https:' && next.protocol !== 'https:'))
      refuse(shownUrl(url), 'the server redirects to an address that is not safe to follow; give the final URL');
    if (hops === MOST_REDIRECTS) refuse(shownUrl(url), 'the server redirects too often; give the final URL');
    at = next;
  }
}

async function readBody(response: IncomingMessage, most: number, tooLong: () => never): Promise<Buffer> {
  if (Number(response.headers['content-length']) > most) tooLong();
  const parts: Buffer[] = [];
  let length = 0;
  for await (const part of response) {
    length += part.length;
    if (length > most) tooLong();
    parts.push(part);
  }
  return Buffer.concat(parts, length);
}

function rangeHeader({ start, length }: Range): string {
  return start === undefined ? `bytes=-${length}` : `bytes=${start}-${start + length - 1}`;
}

async function attempt(url: string, wanted: Range | { most: number }): Promise<Reply> {
  const path = shownUrl(url);
  const range = 'length' in wanted ? wanted : undefined;
  const response = await follow(url, { 'accept-encoding': 'identity', ...(range && { range: rangeHeader(range) }) });
  try {
    const { etag, 'last-modified': modified, 'content-encoding': encoding = 'identity' } = response.headers;
    if (encoding !== 'identity') refuse(path, 'the server sends it compressed, so it has no ranges; download it');
    const version = etag ?? modified ?? '';
    if ('most' in wanted) {
      const bytes = await readBody(response, wanted.most, () => refuse(path, 'it is too long; check the store'));
      return { bytes, size: bytes.length, version };
    }
    const startIn = (size: number): number => wanted.start ?? Math.max(0, size - wanted.length);
    if (response.statusCode === 200) {
      const whole = await readBody(response, LARGEST_WITHOUT_RANGES, () =>
        refuse(path, 'the server does not send ranges of it, and it is too large to fetch at every read; download it'),
      );
      const start = startIn(whole.length);
      return { bytes: Buffer.from(whole.subarray(start, start + wanted.length)), size: whole.length, version };
    }
    const wrong = (): never => refuse(path, 'the server sends another range than was asked for; download the file');
    const [, first, size] = (/^bytes (\d+)-\d+\/(\d+)$/.exec(response.headers['content-range'] ?? '') ?? wrong()).map(
      Number,
    );
    if (first !== startIn(size)) wrong();
    const bytes = await readBody(response, wanted.length, wrong);
    if (bytes.length < Math.min(wanted.length, size - first)) throw passing('a short answer');
    return { bytes, size, version };
  } finally {
    if (!response.complete) response.destroy();
  }
}

/** A range of a file, or the whole of one that has `most` bytes at most. */
export async function fetchBytes(url: string, wanted: Range | { most: number }): Promise<Reply> {
  if (!URL.canParse(url)) refuse(shownUrl(url), 'it is not a valid URL; check it');
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt(url, wanted);
    } catch (error) {
      if (error instanceof InputError) throw error;
      // The code alone is told, since the system's own message may quote the URL.
      const { code = 'an error', pause } = error as { code?: string; pause?: number };
      if (/CERT|SSL|TLS|SIGNATURE/.test(code))
        refuse(shownUrl(url), `the connection is not secure (${code}); check the server's certificate`);
      if (attempts === PATIENCE.attempts) {
        const message = `${shownUrl(url)}: ${attempts} attempts to fetch it failed, the last with ${code}; try again later`;
        throw Object.assign(Error(message), { code: 'EREMOTEIO' });
      }
      await sleep(Math.min(PATIENCE.longestPause, Math.max(pause || 0, PATIENCE.firstPause * 2 ** (attempts - 1))));
    }
  }
}
