// An error travels between threads and processes as plain fields, because cloning drops its class and its code.
import { InputError, UsageError } from '../core/errors.js';

export type Failure = Pick<NodeJS.ErrnoException, 'name' | 'message' | 'stack' | 'code'>;

export function failureOf(error: unknown): Failure {
  const { name, message, stack, code } = (
    error instanceof Error ? error : Error(String(error))
  ) as NodeJS.ErrnoException;
  return { name, message, stack, code };
}

export function errorOf(failure: Failure): Error {
  const Kind = { InputError, UsageError }[failure.name] ?? Error;
  return Object.assign(new Kind(failure.message), failure);
}
