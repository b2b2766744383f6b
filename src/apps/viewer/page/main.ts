// The image page: holds the state, and has the scene and the panels follow it once a frame.

import { formatZoom } from '../../../core/wording.js';
import { apiUrl, ask } from './api.js';
import { isThreshold } from './call.js';
import { createChainPanel } from './chain-panel.js';
import { createCutPanel } from './cut-panel.js';
import { createDisplayPanel } from './display-panel.js';
import { byId, clamp, element } from './dom.js';
import { listenForGestures } from './gestures.js';
import { listenForKeys } from './keys.js';
import { regionOf } from './labels.js';
import { type Description, type Point, partAround } from './protocol.js';
import { createRegions, type Regions } from './regions.js';
import { createRowPanel } from './row-panel.js';
import { createSavePanel } from './save-panel.js';
import { createScene } from './scene.js';
import { MAX_ZOOM, readState, type State, type View, writeState } from './state.js';
import { createTools } from './tools.js';

/** Browsers refuse an address that changes many times a second. */
const ADDRESS_DELAY = 150;
/** The whole image is fitted below the tools. */
const TOOLS_HEIGHT = 42;

function note(text: string, className = ''): void {
  const notes = byId('notes');
  if (notes.childElementCount < 8 && ![...notes.children].some(({ textContent }) => textContent === text))
    notes.append(element('p', { className }, text));
}

/** The server takes a moment to open a result. A page that will show all of it has the preview up meanwhile. */
function earlyPreview(): HTMLImageElement {
  const preview = element('img', { id: 'preview', alt: '' });
  if (['zoom', 'z', 't', 'slice', 'frame'].some((key) => new URLSearchParams(location.search).has(key))) return preview;
  preview.src = apiUrl('preview');
  preview.addEventListener('load', () => requestAnimationFrame(() => performance.mark('picture')));
  preview.addEventListener('error', () => preview.remove());
  byId('stage').append(preview);
  return preview;
}

function open(about: Description, preview: HTMLImageElement): void {
  const { width, height, depth, frames } = about.image;
  const stage = byId('stage');
  // The work done by hand outlasts a reload, as long as the atoms that it names do.
  const hand = history.state?.version === about.version ? history.state.hand : undefined;
  const state = readState(new URLSearchParams(location.search), about, hand);
  let regions: Regions = { warnings: [], busy: true };
  let scheduled = false;
  let addressTimer = 0;

  const fitted = (): View => {
    const zoom = Math.min((stage.clientWidth - 24) / width, (stage.clientHeight - 24 - TOOLS_HEIGHT) / height);
    const whole = clamp(zoom >= 3 ? Math.floor(zoom) : zoom, 1e-9, MAX_ZOOM);
    return { x: width / 2, y: height / 2 - TOOLS_HEIGHT / 2 / whole, zoom: whole };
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
      () => history.replaceState({ version: about.version, hand: state.hand }, '', `?${writeState(state, about)}`),
      ADDRESS_DELAY,
    );
  }

  const scene = createScene(about, preview, redraw, ({ message }) => note(message, 'problem'));
  const followRegions = createRegions(about, redraw);
  const cutPanel = createCutPanel(about, state, update);
  const chainPanel = createChainPanel(about, state, update);
  const tools = createTools(about, state, update);
  const showDisplay = createDisplayPanel(about, state, update);
  const showRow = createRowPanel(about);
  const showSaving = createSavePanel(about, state, redraw);

  function regionAt(pixel?: Point): number | undefined {
    const { layer, atoms } = regions;
    if (!pixel || !layer || (layer.name === 'atoms' && !atoms)) return undefined;
    const value = scene.valueAt(layer.name, state.frame, pixel);
    return value === undefined ? undefined : regionOf(layer, value);
  }

  /** The few large regions of the first markers would keep the server from the next. */
  const cutToMeasure = (): string | undefined => (state.tool === 'mark' ? undefined : regions.id);

  function draw(): void {
    scheduled = false;
    preview.remove();
    const now = view();
    const { frame } = state;
    const middle = state.pixel ?? { x: Math.floor(now.x), y: Math.floor(now.y), z: state.z };
    const part = about.partial && isThreshold(state) ? partAround(about.image, about.partial.shape, middle) : undefined;
    const pixel = state.pointer ?? state.pixel;
    // An image that is too large to count is too large to cut whole for the sake of one row.
    regions = followRegions(state, pixel !== undefined && !part);
    const region = regionAt(pixel);
    const pointed = isThreshold(state) || state.tool === 'mark' ? undefined : region;
    const missing =
      scene.draw(state, now, { part, chosen: chainPanel.show(), regions: regions.layer, pointed }) +
      Number(regions.busy);
    cutPanel.show(regions, part, missing === 0 || part !== undefined);
    showRow({ pixel, frame, region, cut: cutToMeasure() });
    showSaving(regions);
    showDisplay();
    tools.show();
    if (regions.error && (regions.count !== undefined || isThreshold(state))) note(regions.error.message, 'problem');
    byId('pixel-clear').hidden = !state.pixel;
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

  const positionAt = (dx: number, dy: number): number[] =>
    [view().x + dx / view().zoom, view().y + dy / view().zoom].map(Math.floor);

  function pixelAt(dx: number, dy: number): Point | undefined {
    const [x, y] = positionAt(dx, dy);
    if (x < 0 || x >= width || y < 0 || y >= height) return undefined;
    return regions.layer ? scene.snap({ x, y, z: state.z }) : { x, y, z: state.z };
  }

  function drawAt(dx: number, dy: number): void {
    const [x, y] = positionAt(dx, dy);
    if (state.stroke || pixelAt(dx, dy))
      tools.draw({ x: clamp(x, 0, width - 1), y: clamp(y, 0, height - 1), z: state.z });
  }

  listenForGestures(stage, {
    zoom: zoomBy,
    pan: (dx, dy) => moveTo(view().x - dx / view().zoom, view().y - dy / view().zoom, view().zoom),
    stride: (fine) => (fine ? Math.max(1, view().zoom) : 80),
    draws: () => state.tool === 'mark',
    draw: drawAt,
    endStroke: tools.endStroke,
    point(at) {
      const [before, pixel] = [state.pointer, at && pixelAt(...at)];
      state.pointer = pixel;
      // Within one region the picture stays as it is.
      if (before && pixel && regionAt(before) === regionAt(pixel))
        showRow({ pixel, frame: state.frame, region: regionAt(pixel), cut: cutToMeasure() });
      else if (before ?? pixel) redraw();
    },
    pick(dx, dy) {
      const pixel = pixelAt(dx, dy);
      if (state.tool === 'point') return update({ pixel });
      if (state.tool === 'mark') {
        drawAt(dx, dy);
        return tools.endStroke(true);
      }
      const atom = pixel && scene.valueAt('atoms', state.frame, pixel);
      if (pixel && atom !== undefined && regions.atoms) tools.edit(state.tool, pixel, atom, regions.atoms);
    },
  });

  listenForKeys({
    '+': () => zoomBy(2),
    '=': () => zoomBy(2),
    '-': () => zoomBy(0.5),
    0: () => update({ view: undefined }),
    1: () => moveTo(view().x, view().y, 1),
    c: () => update({ contours: !state.contours }),
    '[': () => cutPanel.step(-1),
    ']': () => cutPanel.step(1),
    ',': () => update({ z: Math.max(0, state.z - 1), pointer: undefined }),
    '.': () => update({ z: Math.min(depth - 1, state.z + 1), pointer: undefined }),
    '<': () => update({ frame: Math.max(0, state.frame - 1) }),
    '>': () => update({ frame: Math.min(frames - 1, state.frame + 1) }),
    Escape: () => update({ pixel: undefined }),
    p: () => tools.choose('point'),
    s: () => tools.choose('split'),
    j: () => tools.choose('join'),
    m: () => tools.choose('mark'),
    Undo: tools.undo,
    Redo: tools.redo,
  });

  document.title = `${about.title} · Ultrashed`;
  byId('name').textContent = about.title;
  byId('facts').textContent = about.facts;
  byId('back').hidden = about.name === '';
  for (const id of ['panels', 'tools']) byId(id).hidden = false;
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
