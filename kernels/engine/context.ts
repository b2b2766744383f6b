// The contexts of a patch's two halves. Their summaries and the patch's own context are the whole truth about their
// borders, so one replay serves both. A half is told what it could not know by itself, and only where it asks:
// a link that comes from outside it, and a wider range in a bin of levels in which its own summary has an event.
import { get, reserve } from '../memory';
import { binOf } from './bins';
import { attach, extentAt, plantComponents, rootOf, vertexOf } from './components';
import { eventLevel, extentBytes, extentOf, firstVertex, secondVertex, widen } from './events';
import { Level } from './level';
import { append, NO_EVENT, Output } from './output';
import { ITEM_BYTES, payloadOf } from './sort';
import { Border, vertexCount } from './vertices';

/** Never constructed, like `View`: it names the fields of a record. */
class Half {
  /** The array through which the events of its own summary pass. */
  own: usize = 0;
  ownBytes: usize = 0;
  output: usize = 0;
  /** A view for each vertex, which counts while the vertex is a root. */
  views: usize = 0;
}

/** A component as one half sees it. */
class View {
  /** Of any pixel of the half's border in the component, or OFF_BORDER. */
  rank: u32 = 0;
  /** Its latest event in the half's context. */
  latest: usize = 0;
  /** The bin in which the half last asked for its range, or 0. */
  askedBin: u16 = 0;
  /** 1 if it may be wider than the half knows. */
  untold: u16 = 0;
}

const OFF_BORDER: u32 = u32.MAX_VALUE;

function viewOf(half: Half, vertex: u32): View {
  return changetype<View>(half.views + vertex * offsetof<View>());
}

/** To be called once all borders are in the graph, as is `openHalf`. */
export function openContexts(): void {
  plantComponents(0);
}

export function openHalf(border: Border, own: usize, ownBytes: usize, output: usize): Half {
  const half = changetype<Half>(reserve(offsetof<Half>()));
  half.own = own;
  half.ownBytes = ownBytes;
  half.output = output;
  half.views = reserve(vertexCount * offsetof<View>());
  memory.fill(half.views, 0, vertexCount * offsetof<View>());
  for (let vertex: u32 = 0; vertex < vertexCount; vertex++) {
    viewOf(half, vertex).rank = OFF_BORDER;
    viewOf(half, vertex).latest = NO_EVENT;
  }
  for (let rank: u32 = 0; rank < border.length; rank++) viewOf(half, get<u32>(border.vertices, rank)).rank = rank;
  return half;
}

function isOutside(half: Half, event: usize): u32 {
  return <u32>(event - half.own >= half.ownBytes);
}

function tell(half: Half, view: View, rank: u32, level: Level, extent: usize, bytes: usize): void {
  const output = changetype<Output>(half.output);
  const latest = view.latest;
  const own = view.rank;
  view.latest = inline.always(append(output, latest, own, rank, level, extent, bytes));
  view.untold = 0;
}

/** Tells the half of a component's extent, if that is news to it and it asks. */
function update(half: Half, event: usize, root: usize, widened: u32, bytes: usize): void {
  const view = viewOf(half, vertexOf(root));
  const rank = view.rank;
  if (rank === OFF_BORDER) return;
  const bin = <u16>binOf(eventLevel(event));
  if (isOutside(half, event)) view.untold |= <u16>widened;
  else view.askedBin = bin;
  if (view.untold & <u32>(view.askedBin === bin))
    inline.always(tell(half, view, rank, eventLevel(event), extentAt(root), bytes));
}

/** The same for an event that has linked two components. */
function join(half: Half, event: usize, winner: usize, loser: usize, widened: u32, bytes: usize): void {
  const view = viewOf(half, vertexOf(winner));
  const absorbed = viewOf(half, vertexOf(loser));
  if (absorbed.rank !== OFF_BORDER) {
    view.untold |= absorbed.untold | <u16>isOutside(half, event);
    if (view.rank === OFF_BORDER) {
      view.rank = absorbed.rank;
      view.askedBin = absorbed.askedBin;
    } else if (isOutside(half, event)) {
      // The link becomes a node of the half's border tree, whose range is asked like any other.
      view.askedBin = <u16>binOf(eventLevel(event));
      tell(half, view, absorbed.rank, eventLevel(event), extentAt(winner), bytes);
      return;
    }
  }
  inline.always(update(half, event, winner, widened, bytes));
}

/** Replays a batch, and appends to each context at most one event for each of its items. */
export function extendContexts(items: usize, itemBytes: usize, first: Half, second: Half): void {
  const bytes = extentBytes();
  for (let item = items, last = items + itemBytes; item < last; item += ITEM_BYTES) {
    const event = payloadOf(item);
    let root = inline.always(rootOf(firstVertex(event)));
    const other = firstVertex(event) === secondVertex(event) ? root : inline.always(rootOf(secondVertex(event)));
    const loser = max(root, other);
    root = min(root, other);
    const widened = inline.always(widen(extentAt(root), extentOf(event), bytes));
    if (loser !== root) {
      attach(loser, root);
      const grown = widened | inline.always(widen(extentAt(root), extentAt(loser), bytes));
      join(first, event, root, loser, grown, bytes);
      join(second, event, root, loser, grown, bytes);
    } else {
      inline.always(update(first, event, root, widened, bytes));
      inline.always(update(second, event, root, widened, bytes));
    }
  }
}
