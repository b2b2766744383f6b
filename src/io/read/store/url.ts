export function isUrl(name: string): boolean {
  return /^https?:\/\//i.test(name);
}

/** A URL as messages and results give it: without its password and query, which may be secrets. A path is left alone. */
export function shownUrl(name: string): string {
  if (!isUrl(name)) return name;
  const url = URL.canParse(name) ? new URL(name) : undefined;
  const bare = url ? url.origin + url.pathname : name.replace(/[?#].*/s, '').replace(/\/\/.*@/s, '//');
  return bare.replace(/\/+$/, '');
}

/** The URL of a file in a folder on a server. The query stays, since a signature may hold for the whole folder. */
export function urlBelow(folder: string, key: string): string {
  const url = new URL(folder);
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/${key.split('/').map(encodeURIComponent).join('/')}`;
  return url.href;
}
