// Where Redis is, and what its refusals mean. No message repeats the URL, since it may hold a password.
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { InputError, messageOf, UsageError } from '../../core/errors.js';

interface Server {
  host: string;
  port: number;
  db: number;
  username?: string;
  password?: string;
  tls?: ConnectionOptions;
}

export function serverOf(url: string): Server {
  try {
    const { protocol, hostname, port, pathname, username, password, search, hash } = new URL(url);
    if (!/^rediss?:$/.test(protocol) || !hostname || !/^\/?\d*$/.test(pathname) || search || hash) throw Error();
    const host = hostname.replace(/^\[|\]$/g, '');
    return {
      host,
      port: Number(port || 6379),
      db: Number(pathname.slice(1)),
      username: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || process.env.ULTRASHED_REDIS_PASSWORD,
      // Hosted services route by the server name, which Node sends only when told to. It may not be an address.
      tls: protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
    };
  } catch {
    throw new UsageError(
      '‘queue’ must be like redis://HOST:6379/0, or rediss:// for TLS; ' +
        'percent-encode a password in it, or put that in ULTRASHED_REDIS_PASSWORD',
    );
  }
}

/** A command that a script may not run is refused in other words than one sent directly. */
const FORBIDDEN = /NOPERM|executing the script can't|ACL failure/;

const FIXES: [cause: RegExp, fix: string][] = [
  [/NOAUTH|WRONGPASS/, 'set ULTRASHED_REDIS_PASSWORD'],
  [FORBIDDEN, 'give its user the rights "~ultrashed:* +@all -@dangerous"'],
  [/\bOOM\b/, 'it is full, so raise its maxmemory or remove other data'],
  [/MISCONF/, 'make room on its disk'],
  [/READONLY/, 'give the address of the primary, not of a replica'],
  [/MOVED|CROSSSLOT|cluster mode/, 'use a server that is not in cluster mode'],
  [/certificate/, 'check the host name, and name a private authority in NODE_EXTRA_CA_CERTS'],
];

/** Whether Redis itself answered with this error. */
export const isRefusal = (error: unknown): boolean => error instanceof Error && error.name === 'ReplyError';

export const isForbidden = (error: unknown): boolean => isRefusal(error) && FORBIDDEN.test(messageOf(error));

export function unusable(address: string, error: unknown): InputError {
  // A transaction says only that it was discarded, and keeps the reasons apart.
  const reason = (error as { previousErrors?: Error[] }).previousErrors?.[0] ?? error;
  const cause = (messageOf(reason) || `${(reason as NodeJS.ErrnoException).code}`)
    .replace(/ script: \w+, on @user_script.*/s, '')
    .replace(/\s+/g, ' ')
    .replace(/[. ]+$/, '');
  const fix = FIXES.find(([pattern]) => pattern.test(cause))?.[1] ?? 'check ‘queue’, and that the server runs';
  return new InputError(`cannot use Redis at ${address}: ${cause}; ${fix}`);
}
