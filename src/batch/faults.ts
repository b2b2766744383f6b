import { messageOf } from '../core/errors.js';
import type { ImageReport } from './report.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EBUSY: 'it is in use',
  ELOOP: 'it is a link that leads back to itself',
  ENAMETOOLONG: 'the name is too long',
  ENOTDIR: 'a file stands where a folder should be',
  EEXIST: 'a file stands where a folder should be',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EROFS: 'the disk is read-only',
};

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException | undefined)?.code ?? '';
}

/** What the system refused, in plain words. */
export function causeOf(error: unknown): string {
  return CAUSES[codeOf(error)] ?? messageOf(error);
}

/** A fault of the output's disk, which the next image would meet too. */
export function isDiskFault(error: unknown): boolean {
  return ['ENOSPC', 'EDQUOT', 'EROFS'].includes(codeOf(error));
}

export function unwritable(output: string, error: unknown): Error {
  const fix = ['ENOSPC', 'EDQUOT'].includes(codeOf(error)) ? 'make room and run again, or choose' : 'choose';
  const message = `cannot write to ${output}: ${causeOf(error)}; ${fix} another output folder`;
  return Object.assign(Error(message), { code: codeOf(error) });
}

/** Its error is one line that starts with the image's path. */
export function failedReport({ source, result }: Pick<ImageReport, 'source' | 'result'>, error: unknown): ImageReport {
  const message = messageOf(error)
    .replace(/\s*\n\s*/g, ' ')
    .replace(/^worker exited with code: /, 'a thread crashed on it, with exit code ');
  return { source, result, status: 'failed', error: message.startsWith(source) ? message : `${source}: ${message}` };
}
