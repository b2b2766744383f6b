// How threads work together without messages: they share counters, and numbered entries that each hold some bytes.
import { type Banks, Store } from './store.js';

/** What is sent to each thread. */
export interface SharedBoard {
  banks: Banks;
  used: BigUint64Array;
  counters: Int32Array;
  /** For each entry, and last for the board itself. */
  states: Int32Array;
  /** The address and the length of each entry. */
  spans: Float64Array;
}

const [PENDING, POSTED, STOPPED] = [0, 1, 2];

/** Thrown at a thread that comes to a board that was stopped. The reason lies with whoever stopped it. */
export class Stopped extends Error {}

export function shareBoard(banks: Banks, entries: number, counters: number): SharedBoard {
  const buffer = new SharedArrayBuffer(8 + 16 * entries + 4 * (entries + 1 + counters));
  const spans = new Float64Array(buffer, 8, 2 * entries);
  const states = new Int32Array(buffer, 8 + spans.byteLength, entries + 1);
  return {
    banks,
    used: new BigUint64Array(buffer, 0, 1),
    counters: new Int32Array(buffer, states.byteOffset + states.byteLength),
    states,
    spans,
  };
}

export class Board {
  readonly store: Store;
  private readonly shared: SharedBoard;

  constructor(shared: SharedBoard) {
    this.shared = shared;
    this.store = new Store(shared.banks, shared.used);
  }

  throwIfStopped(): void {
    const { states } = this.shared;
    if (Atomics.load(states, states.length - 1) === STOPPED) throw new Stopped();
  }

  /** 0 for the first thread that draws from a counter, 1 for the next, and so on. */
  draw(counter: number): number {
    this.throwIfStopped();
    return Atomics.add(this.shared.counters, counter, 1);
  }

  /** The bytes come from the store. Without any, the entry only says that something has happened. */
  post(entry: number, bytes: Uint8Array = this.store.view(0, 0)): void {
    const { states, spans } = this.shared;
    spans.set([this.store.addressOf(bytes), bytes.length], 2 * entry);
    Atomics.store(states, entry, POSTED);
    Atomics.notify(states, entry);
  }

  has(entry: number): boolean {
    return Atomics.load(this.shared.states, entry) === POSTED;
  }

  /** Blocks the thread until the entry is posted, so it is for workers. */
  read(entry: number): Uint8Array {
    const { states, spans } = this.shared;
    Atomics.wait(states, entry, PENDING);
    this.throwIfStopped();
    return this.store.view(spans[2 * entry], spans[2 * entry + 1]);
  }

  async posted(entry: number): Promise<void> {
    await Atomics.waitAsync(this.shared.states, entry, PENDING).value;
    this.throwIfStopped();
  }

  /** Wakes every thread that waits. */
  stop(): void {
    const { states } = this.shared;
    for (let entry = states.length - 1; entry >= 0; entry--) {
      Atomics.store(states, entry, STOPPED);
      Atomics.notify(states, entry);
    }
  }
}
