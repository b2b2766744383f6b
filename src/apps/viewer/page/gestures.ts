// Turns the mouse, fingers and keys into moves of the stage. Positions are CSS pixels from its middle.

interface Moves {
  pan(dx: number, dy: number): void;
  zoom(factor: number, x: number, y: number): void;
  pick(x: number, y: number): void;
  /** With no position when the pointer has left. */
  point(at?: [x: number, y: number]): void;
  /** Whether a drag draws, and does not pan. */
  draws(): boolean;
  draw(x: number, y: number): void;
  endStroke(keep: boolean): void;
  /** The part of the stage that one press of an arrow key moves. */
  stride(fine: boolean): number;
}

/** A press that travels further than this is a drag. */
const CLICK_SLACK = 4;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

export function listenForGestures(stage: HTMLElement, moves: Moves): void {
  const pointers = new Map<number, [number, number]>();
  let travelled = 0;
  let drawing = false;
  const endStroke = (keep: boolean): void => {
    if (drawing) moves.endStroke(keep);
    drawing = false;
  };
  const place = ({ clientX, clientY }: MouseEvent): [number, number] => {
    const { left, top, width, height } = stage.getBoundingClientRect();
    return [clientX - left - width / 2, clientY - top - height / 2];
  };

  stage.addEventListener('pointerdown', (event) => {
    if (event.button > 1) return;
    // The middle button and a second finger always move the view.
    const alone = pointers.size === 0 && event.button === 0;
    endStroke(false);
    drawing = alone && moves.draws();
    travelled = alone && !drawing ? 0 : Number.POSITIVE_INFINITY;
    if (drawing) moves.draw(...place(event));
    pointers.set(event.pointerId, place(event));
    stage.setPointerCapture(event.pointerId);
  });
  stage.addEventListener('pointermove', (event) => {
    const from = pointers.get(event.pointerId);
    const to = place(event);
    if (!from) return moves.point(to);
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    const other = [...pointers.values()].find((position) => position !== from);
    pointers.set(event.pointerId, to);
    travelled += Math.hypot(dx, dy);
    if (drawing) moves.draw(...to);
    else if (other) {
      const span = ([x, y]: number[]): number => Math.max(1, Math.hypot(x - other[0], y - other[1]));
      moves.pan(dx / 2, dy / 2);
      moves.zoom(span(to) / span(from), (to[0] + other[0]) / 2, (to[1] + other[1]) / 2);
    } else if (travelled > CLICK_SLACK) moves.pan(dx, dy);
  });
  stage.addEventListener('pointerup', (event) => {
    endStroke(true);
    if (pointers.delete(event.pointerId) && travelled <= CLICK_SLACK) moves.pick(...place(event));
  });
  stage.addEventListener('pointercancel', (event) => {
    endStroke(false);
    pointers.delete(event.pointerId);
  });
  stage.addEventListener('pointerleave', () => moves.point());
  stage.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      // A pinch on a touchpad comes as small steps with Ctrl held.
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30) * (event.ctrlKey ? 3 : 1);
      moves.zoom(2 ** Math.max(-1, Math.min(1, -pixels / 240)), ...place(event));
    },
    { passive: false },
  );
  stage.tabIndex = 0;
  stage.addEventListener('keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[event.key];
    const stride = moves.stride(event.shiftKey);
    if (arrow) moves.pan(arrow[0] * stride, arrow[1] * stride);
    else if (event.key === 'Enter' || event.key === ' ') moves.pick(0, 0);
    else return;
    event.preventDefault();
  });
}
