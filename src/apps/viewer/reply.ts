/** The answer to a request: its bytes, or a scratch file whose folder goes once it has been sent. */
export type Reply = { type: string; headers?: Record<string, string> } & (
  | { body: string | Uint8Array }
  | { file: string }
);

export function json(value: unknown): Reply {
  return { type: 'application/json', body: JSON.stringify(value) };
}

export function binary(body: Uint8Array): Reply {
  return { type: 'application/octet-stream', body };
}
