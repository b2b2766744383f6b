// The markup that the served gallery and the static contact sheet share.
import { readFileSync } from 'node:fs';
import { describeImage, formatCount, formatPixels, formatSeconds, plural } from '../../core/wording.js';
import type { Meta } from '../../io/result/meta.js';
import { builtFile } from '../../runtime/built.js';
import { html, Markup } from './html.js';

/** One image of a batch: a result, or a failure. */
export interface Entry {
  /** The result's folder below the output folder, with forward slashes. */
  name: string;
  image?: Meta['image'];
  /** Over all slices and frames. */
  pixels?: number;
  seconds?: number;
  preview?: boolean;
  error?: string;
}

export interface Links {
  page: string;
  picture: string;
}

/** How every page that we write begins, and so how we tell our index.html from anyone else's. */
export const PAGE_START = '<!doctype html>\n<!-- Written by ultrashed. -->\n';

export function card({ name, image, pixels, seconds, preview, error }: Entry, links: Links): Markup {
  const title = html`<span class="name" title="${name}"><bdi>${name}</bdi></span>`;
  if (error !== undefined)
    return html`<li class="card failed"><div class="picture"><b>Failed</b><p>${error}</p></div>${title}</li>\n`;
  const picture = preview ? html`<img loading="lazy" decoding="async" alt="" src="${links.picture}">` : 'No preview';
  const size = image ? describeImage(image) : pixels !== undefined && formatPixels(pixels);
  const facts = html`<span>${size}</span><span>${seconds !== undefined && formatSeconds(seconds)}</span>`;
  return html`<li class="card"><a href="${links.page}"><div class="picture">${picture}</div>${title}<span class="facts">${facts}</span></a></li>\n`;
}

function summary(entries: Entry[]): Markup {
  const failed = entries.filter(({ error }) => error !== undefined).length;
  const pixels = entries.reduce((sum, entry) => sum + (entry.pixels ?? 0), 0);
  const seconds = entries.reduce((sum, entry) => sum + (entry.seconds ?? 0), 0);
  const parts = [
    html`<span>${plural(entries.length - failed, 'result')}</span>`,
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
