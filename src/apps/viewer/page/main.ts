// The image page: holds the state, and has the scene and the panels follow it once a frame.

import { describeImage, formatZoom } from '../../../core/wording.js';
import { apiUrl, ask } from './api.js';
import { createChainPanel } from './chain-panel.js';
import { createCutPanel } from './cut-panel.js';
import { createDisplayPanel } from './display-panel.js';
import { byId, clamp, element } from './dom.js';
import { listenForGestures } from './gestures.js';
import { type Description, partAround } from './protocol.js';
import { createScene } from './scene.js';
import { MAX_ZOOM, readState, type State, type View, writeState } from './state.js';

/** Browsers refuse an address that changes many times a second. */
const ADDRESS_DELAY = 150;

function note(text: string, className = ''): void {
  const notes = byId('notes');
  if (notes.childElementCount < 8 && ![...notes.children].some(({ textContent }) => textContent === text))
    notes.append(element('p', { className }, text));
}

/** The server takes a moment to survey a result. A page that will show all of it has the preview up meanwhile. */
function earlyPreview(): HTMLImageElement {
  const preview = element('img', { id: 'preview', alt: '' });
  if (['zoom', 'slice', 'frame'].some((key) => new URLSearchParams(location.search).has(key))) return preview;
  preview.src = apiUrl('preview');
  preview.addEventListener('load', () => requestAnimationFrame(() => performance.mark('picture')));
  preview.addEventListener('error', () => preview.remove());
  byId('stage').append(preview);
  return preview;
}

function open(about: Description, preview: HTMLImageElement): void {
  const { width, height, depth, frames } = about.image;
  const stage = byId('stage');
  const state = readState(new URLSearchParams(location.search), about);
  let scheduled = false;
  let addressTimer = 0;

  const fitted = (): View => {
    const zoom = Math.min((stage.clientWidth - 24) / width, (stage.clientHeight - 24) / height);
    return { x: width / 2, y: height / 2, zoom: clamp(zoom >= 3 ? Math.floor(zoom) : zoom, 1e-9, MAX_ZOOM) };
  };
  const view = (): View => state.view ?? fitted();

  function redraw(): void {
    if (!scheduled) requestAnimationFrame(draw);
    scheduled = true;
    stage.ariaBusy = 'true';
  }

  function update(change: Partial<State>): void {
    Object.assign(state, change);
    redraw();
    clearTimeout(addressTimer);
    addressTimer = window.setTimeout(
      () => history.replaceState(null, '', `?${writeState(state, about)}`),
      ADDRESS_DELAY,
    );
  }

  const scene = createScene(about, preview, redraw, ({ message }) => note(message, 'problem'));
  const cutPanel = createCutPanel(about, (limits) => update({ limits }));
  const chainPanel = createChainPanel(about, update);
  const showDisplay = createDisplayPanel(about, update);

  function draw(): void {
    scheduled = false;
    preview.remove();
    const now = view();
    const middle = state.pixel ?? { x: Math.floor(now.x), y: Math.floor(now.y), z: state.z };
    const part = about.partial && partAround(about.image, about.partial.shape, middle);
    const missing = scene(state, now, { part, chosen: chainPanel.show(state) });
    cutPanel.show(state, part, missing === 0 || part !== undefined);
    showDisplay(state);
    stage.ariaBusy = String(missing > 0);
    byId('loading').hidden = missing === 0;
    byId('actual').textContent = formatZoom(now.zoom);
  }

  const moveTo = (x: number, y: number, zoom: number): void =>
    update({ view: { x: clamp(x, 0, width), y: clamp(y, 0, height), zoom } });

  /** Keeps still whatever is (dx, dy) from the middle of the stage. */
  function zoomBy(factor: number, dx = 0, dy = 0): void {
    const { x, y, zoom } = view();
    const next = clamp(zoom * factor, Math.min(1, fitted().zoom / 2), MAX_ZOOM);
    const shift = 1 / zoom - 1 / next;
    moveTo(x + dx * shift, y + dy * shift, next);
  }

  listenForGestures(stage, {
    zoom: zoomBy,
    pan: (dx, dy) => moveTo(view().x - dx / view().zoom, view().y - dy / view().zoom, view().zoom),
    stride: (fine) => (fine ? Math.max(1, view().zoom) : 80),
    pick(dx, dy) {
      const [x, y] = [view().x + dx / view().zoom, view().y + dy / view().zoom].map(Math.floor);
      update({ pixel: x >= 0 && x < width && y >= 0 && y < height ? { x, y, z: state.z } : undefined });
    },
  });

  const actions: Record<string, () => void> = {
    '+': () => zoomBy(2),
    '=': () => zoomBy(2),
    '-': () => zoomBy(0.5),
    0: () => update({ view: undefined }),
    1: () => moveTo(view().x, view().y, 1),
    c: () => update({ contours: !state.contours }),
    '[': () => cutPanel.step(-1),
    ']': () => cutPanel.step(1),
    ',': () => update({ z: Math.max(0, state.z - 1) }),
    '.': () => update({ z: Math.min(depth - 1, state.z + 1) }),
    '<': () => update({ frame: Math.max(0, state.frame - 1) }),
    '>': () => update({ frame: Math.min(frames - 1, state.frame + 1) }),
    Escape: () => update({ pixel: undefined }),
  };
  for (const button of document.querySelectorAll<HTMLElement>('[aria-keyshortcuts]'))
    button.addEventListener('click', actions[button.ariaKeyShortcuts as string]);
  document.addEventListener('keydown', (event) => {
    // AltGr, which some keyboards need for brackets, can come as Ctrl and Alt together.
    const reserved = event.metaKey || (event.ctrlKey && !event.altKey);
    if (reserved || (event.target as Element).matches('[type=text], select')) return;
    actions[event.key]?.();
  });

  document.title = `${about.title} · Ultrashed`;
  byId('name').textContent = about.title;
  byId('facts').textContent = `${describeImage(about.image)} · ${about.connectivity}-connected`;
  byId('back').hidden = about.name === '';
  byId('panels').hidden = false;
  for (const text of about.notes) note(text);
  new ResizeObserver(redraw).observe(stage);
  redraw();
}

try {
  const preview = earlyPreview();
  open(await (await ask(apiUrl('result'))).json(), preview);
} catch (error) {
  note((error as Error).message, 'problem');
  byId('stage').ariaBusy = 'false';
}
