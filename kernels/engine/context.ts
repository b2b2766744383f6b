// The contexts of the parts of a patch. Their summaries and the patch's own context are the whole truth about their
// borders, so one replay serves them all. A part is told only what it could not know by itself: each link that comes
// from outside it, and a wider range in those bins of levels in which its own summary asks for one.
//
// A set of parts is a bit for each, and there are at most 16.
import { get, reserve, reserveArray, set } from '../memory';
import { binOf } from './bins';
import { attach, extentAt, resetComponents, rootOf, vertexOf } from './components';
import { extentBytes, extentOf, firstVertex, secondVertex, widen } from './events';
import { Level } from './level';
import { append, Output } from './output';
import { readAhead } from './read-ahead';
import { ITEM_BYTES, levelOf, payloadOf } from './sort';
import { Border, vertexCount } from './vertices';

/** What a component is to the parts. Never constructed, like `Contact`: it names the fields of a record. */
class PartSets {
  /** The start of a list, with a contact for each part that the component touches. */
  contacts: usize = 0;
  touching: u16 = 0;
  /** The parts for which the component may be wider than they know. */
  untold: u16 = 0;
  /** The parts that have asked for its range, in the bin of its latest event. */
  asking: u16 = 0;
  bin: u16 = 0;
}

/** A pixel of a part's border that lies in a component, and stands for the component in that part's context. */
class Contact {
  next: usize = 0;
  /** The pixel's rank, times 16, plus the part. */
  pixel: u32 = 0;
}

/** Most pixels lie on the borders of two parts, so a vertex has room for two contacts after its sets. */
const PART_SETS_BYTES: usize = 32;

let partSets: usize = 0;
let outputs: usize = 0;
let partCount: u32 = 0;
/** The events of part i pass through the i-th array of `inputBytes` from here, and those of the context after them. */
let inputs: usize = 0;
let inputBytes: usize = 0;

function setsOf(vertex: u32): PartSets {
  return changetype<PartSets>(partSets + vertex * PART_SETS_BYTES);
}

function partOf(contact: Contact): u32 {
  return contact.pixel & 15;
}

function rankOf(contact: Contact): u32 {
  return contact.pixel >> 4;
}

function addContact(sets: PartSets, contact: Contact): void {
  contact.next = sets.contacts;
  sets.contacts = changetype<usize>(contact);
  sets.touching |= <u16>((<u32>1) << partOf(contact));
}

/** To be called once all borders are in the graph, and followed by `addPart` for each part in order. */
export function openContexts(firstInput: usize, bytesPerInput: usize): void {
  resetComponents(0);
  partSets = reserve(vertexCount * PART_SETS_BYTES);
  memory.fill(partSets, 0, vertexCount * PART_SETS_BYTES);
  outputs = reserveArray<usize>(16);
  partCount = 0;
  inputs = firstInput;
  inputBytes = bytesPerInput;
}

export function addPart(border: Border, output: usize): void {
  let spare = reserve(border.length * offsetof<Contact>());
  for (let rank: u32 = 0; rank < border.length; rank++) {
    const sets = setsOf(get<u32>(border.vertices, rank));
    const earlier = popcnt<u32>(sets.touching);
    const room = changetype<usize>(sets) + offsetof<PartSets>() + earlier * offsetof<Contact>();
    const contact = changetype<Contact>(earlier < 2 ? room : spare);
    if (earlier >= 2) spare += offsetof<Contact>();
    contact.pixel = (rank << 4) | partCount;
    addContact(sets, contact);
  }
  set<usize>(outputs, partCount++, output);
}

/** The rank of the pixel by which a component touches a part. */
function rankIn(sets: PartSets, part: u32): u32 {
  let contact = changetype<Contact>(sets.contacts);
  while (partOf(contact) !== part) contact = changetype<Contact>(contact.next);
  return rankOf(contact);
}

function outputOf(part: u32): Output {
  return changetype<Output>(get<usize>(outputs, part));
}

function askingIn(sets: PartSets, level: Level): u32 {
  return select<u32>(sets.asking, 0, sets.bin === binOf(level));
}

/** Unites two components, and tells each part that touches both, unless the event is the part's `own`. */
function link(winner: usize, loser: usize, event: usize, level: Level, own: u32): void {
  const bytes = extentBytes();
  const extent = extentAt(winner);
  attach(loser, winner);
  const winnerGrew =
    inline.always(widen(extent, extentOf(event), bytes)) | inline.always(widen(extent, extentAt(loser), bytes));
  const loserGrew = inline.always(widen(extentAt(loser), extent, bytes));

  const kept = setsOf(vertexOf(winner));
  const absorbed = setsOf(vertexOf(loser));
  const both = <u32>(kept.touching & absorbed.touching);
  const told = both & ~own;
  const news = (-winnerGrew & kept.touching) | (-loserGrew & absorbed.touching);
  kept.untold = <u16>((kept.untold | absorbed.untold | (news & ~own)) & ~told);
  // The link becomes a node of each such part's border tree, whose range is asked like any other.
  kept.asking = <u16>(askingIn(kept, level) | askingIn(absorbed, level) | told);
  kept.bin = <u16>binOf(level);
  for (let next = absorbed.contacts; next; ) {
    const contact = changetype<Contact>(next);
    const part = partOf(contact);
    next = contact.next;
    if ((told >> part) & 1)
      inline.always(append(outputOf(part), rankIn(kept, part), rankOf(contact), level, extent, bytes));
    else if (!((both >> part) & 1)) addContact(kept, contact);
  }
}

/** Replays a batch, and appends to each context at most one event for each of its items. */
export function extendContexts(items: usize, itemBytes: usize): void {
  const bytes = extentBytes();
  for (let item = items, ahead = items, last = items + itemBytes; item < last; item += ITEM_BYTES) {
    if (item === ahead) ahead = readAhead(item, last, partSets, PART_SETS_BYTES);
    const event = payloadOf(item);
    const level = levelOf(item);
    // The part whose summary the event comes from, as a set. It is empty for the patch's context.
    const own = (1 << (<u32>((event - inputs) / inputBytes))) & ((1 << partCount) - 1);
    const a = inline.always(rootOf(firstVertex(event)));
    const b = firstVertex(event) === secondVertex(event) ? a : inline.always(rootOf(secondVertex(event)));
    const root = min(a, b);
    const sets = setsOf(vertexOf(root));
    if (a !== b) link(root, max(a, b), event, level, own);
    else {
      const grew = inline.always(widen(extentAt(root), extentOf(event), bytes));
      sets.untold |= <u16>(sets.touching & ~own & -grew);
    }

    const asking = askingIn(sets, level) | own;
    sets.asking = <u16>asking;
    sets.bin = <u16>binOf(level);
    for (let parts = <u32>sets.untold & asking; parts; parts &= parts - 1) {
      const rank = rankIn(sets, ctz(parts));
      inline.always(append(outputOf(ctz(parts)), rank, rank, level, extentAt(root), bytes));
    }
    sets.untold &= <u16>~asking;
  }
}
