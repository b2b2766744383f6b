import type { Value } from './columns.js';

/**
 * What a spreadsheet takes for the start of a formula, wherever a cell might begin. One that expects another separator
 * ignores our quotes and starts a cell at each of its own.
 */
const FORMULA = /(^|[,;|\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

/** Text comes from files, so it may neither end its cell nor start a formula. */
export function csvText(text: string): string {
  return `"${text.replace(FORMULA, "$1'").replaceAll('"', '""')}"`;
}

export function csvRow(values: Value[]): string {
  const parts: string[] = [];
  for (let start = 0, end = 0; start < values.length; start = end) {
    while (Number.isFinite(values[end]) || typeof values[end] === 'boolean') end++;
    // JSON spells a list of numbers as `String` would, and several times as fast.
    if (end > start) parts.push(JSON.stringify(values.slice(start, end)).slice(1, -1));
    else parts.push(typeof values[end++] === 'string' ? csvText(values[start] as string) : String(values[start] ?? ''));
  }
  return `${parts.join(',')}\n`;
}
