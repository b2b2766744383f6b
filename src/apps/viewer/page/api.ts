import type { CutCall } from './protocol.js';

const result = new URLSearchParams(location.search).get('result') ?? '';

export function apiUrl(route: string, query: object = {}): string {
  return `/api/${route}?${new URLSearchParams({ result, ...query })}`;
}

/** Rejects with the server's own words. */
export async function ask(url: string, options: RequestInit = {}): Promise<Response> {
  const response = await fetch(url, options).catch((error) => {
    throw options.signal?.aborted
      ? error
      : new Error('The viewer does not answer. Start ultrashed view again, then reload.');
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** Gives the server's name for the cut. */
export async function postCut(call: CutCall, version: string): Promise<string> {
  const options = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(call) };
  return (await ask(apiUrl('cut', { version }), options)).json();
}

/** Follows a changing question with one request in flight at a time, so that a drag builds no queue. */
export function follower<Reply>(
  show: (reply: Reply | Error, stale: boolean) => void,
  load = async (url: string): Promise<Reply> => (await ask(url)).json(),
): (url?: string) => void {
  let wanted: string | undefined;
  let busy = false;
  return async (url) => {
    if (url === wanted) return;
    wanted = url;
    if (busy) return;
    busy = true;
    for (let asked: string | undefined; wanted && wanted !== asked; ) {
      asked = wanted;
      const reply = await load(asked).catch((error: Error) => error);
      if (wanted) show(reply, wanted !== asked);
    }
    busy = false;
  };
}

interface Loaded<Value> {
  /** The answer to the present key, and the last answer to any. */
  current?: Value;
  latest?: Value;
  error?: Error;
  busy: boolean;
}

/** A follower for code that asks on every frame: it says what there is for a key, and calls `redraw` when more comes. */
export function createLoader<Value>(
  load: (key: string) => Promise<Value>,
  redraw: () => void,
): (key?: string) => Loaded<Value> {
  let last: { key?: string; value?: Value; error?: Error } = {};
  const follow = follower<void>(redraw, async (key) => {
    last = await load(key).then(
      (value) => ({ key, value }),
      (error) => ({ key, error }),
    );
  });
  return (key) => {
    follow(key === last.key ? undefined : key);
    if (key === undefined) return { busy: false };
    return key === last.key
      ? { current: last.value, latest: last.value, error: last.error, busy: false }
      : { latest: last.value, busy: true };
  };
}
