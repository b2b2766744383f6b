/** A request that gets an HTTP status other than 200, with a message fit to show. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}
