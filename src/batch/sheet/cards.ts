// The markup that the served gallery and the static contact sheet share.
import { readFileSync } from 'node:fs';
import { formatCount, formatPixels, formatSeconds, plural } from '../../core/wording.js';
import { builtFile } from '../../runtime/built.js';
import type { Entry } from './entry.js';
import { html, Markup } from './html.js';

interface Links {
  page: string;
  picture?: string;
}

/** How every page that we write begins, and so how we tell our index.html from anyone else's. */
export const PAGE_START = '<!doctype html>\n<!-- Written by ultrashed. -->\n';

export function card({ name, facts, pixels, seconds, regions, noun = 'region', error }: Entry, links: Links): Markup {
  const title = html`<span class="name" title="${name}"><bdi>${name}</bdi></span>`;
  if (error !== undefined)
    return html`<li class="card failed"><div class="picture"><b>Failed</b><p>${error}</p></div>${title}</li>\n`;
  const picture = links.picture
    ? html`<img loading="lazy" decoding="async" alt="" src="${links.picture}">`
    : 'No picture';
  const count = regions !== undefined && html`<span class="count">${plural(regions, noun)}</span>`;
  const size = facts ?? (pixels !== undefined && formatPixels(pixels));
  const details = html`<span>${size}</span><span>${seconds !== undefined && formatSeconds(seconds)}</span>`;
  return html`<li class="card"><a href="${links.page}"><div class="picture">${picture}${count}</div>${title}<span class="facts">${details}</span></a></li>\n`;
}

function summary(entries: Entry[]): Markup {
  const failed = entries.filter(({ error }) => error !== undefined).length;
  const pixels = entries.reduce((sum, entry) => sum + (entry.pixels ?? 0), 0);
  const seconds = entries.reduce((sum, entry) => sum + (entry.seconds ?? 0), 0);
  const regions = entries.reduce((sum, entry) => sum + (entry.regions ?? 0), 0);
  const parts = [
    html`<span>${plural(entries.length - failed, 'result')}</span>`,
    regions > 0 && html`<span>${plural(regions, 'region')}</span>`,
    pixels > 0 && html`<span>${formatPixels(pixels)}</span>`,
    seconds > 0 && html`<span>${formatSeconds(seconds)}</span>`,
    failed > 0 && html`<span class="problem">${formatCount(failed)} failed</span>`,
  ];
  return html`<p class="summary">${parts.filter((part) => part !== false)}</p>`;
}

function asset(name: string): string {
  return readFileSync(builtFile(`src/batch/sheet/${name}`), 'utf8');
}

/** A whole page that needs no other file than the pictures in `body`. */
export function batchPage(title: string, entries: Entry[], body: Markup): string {
  const icon = `data:image/svg+xml,${encodeURIComponent(asset('icon.svg'))}`;
  const page = html`<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Ultrashed</title>
<link rel="icon" href="${icon}">
<style>${new Markup(asset('base.css') + asset('gallery.css'))}</style>
<header><img alt="Ultrashed" src="${icon}"><h1>${title}</h1>${summary(entries)}</header>
<main>${body}</main>
</html>
`;
  return PAGE_START + page.text;
}
