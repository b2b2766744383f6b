const result = new URLSearchParams(location.search).get('result') ?? '';

export function apiUrl(route: string, query: object = {}): string {
  return `/api/${route}?${new URLSearchParams({ result, ...query })}`;
}

/** Rejects with the server's own words. */
export async function ask(url: string, signal?: AbortSignal): Promise<Response> {
  const response = await fetch(url, { signal }).catch((error) => {
    throw signal?.aborted ? error : new Error('The viewer does not answer. Start ultrashed view again, then reload.');
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** Follows a changing question with one request in flight at a time, so that a drag builds no queue. */
export function follower<Reply>(show: (reply: Reply | Error, stale: boolean) => void): (url?: string) => void {
  let wanted: string | undefined;
  let busy = false;
  return async (url) => {
    if (url === wanted) return;
    wanted = url;
    if (busy) return;
    busy = true;
    for (let asked: string | undefined; wanted && wanted !== asked; ) {
      asked = wanted;
      const reply = await ask(asked)
        .then((response) => response.json())
        .catch((error: Error) => error);
      if (wanted) show(reply, wanted !== asked);
    }
    busy = false;
  };
}
