// Shared memory from which any thread can take bytes. Nothing is given back until the whole store is used again.
import { weighShared } from '../../runtime/garbage.js';

/** A store grows inside banks of reserved addresses. There are several because one buffer ends at 4 GiB. */
export type Banks = SharedArrayBuffer[];

export const BANK_BYTES = 2 ** 31;
/** Each growth is a system call. */
const GROWTH = 2 ** 22;
const KEEP_MILLISECONDS = 10_000;

/** Fresh pages cost a fault each, so the banks of a call are kept for a while, for the next. */
const spares: Banks[] = [];
let expiry: NodeJS.Timeout | undefined;

/** Banks with room for `bytes`, of any content. Only what is taken from them becomes memory. */
export function openBanks(bytes: number): Banks {
  const banks = spares.pop() ?? [];
  while (banks.length * BANK_BYTES < bytes) banks.push(new SharedArrayBuffer(0, { maxByteLength: BANK_BYTES }));
  return banks;
}

/** No thread may use the banks any more. */
export function closeBanks(banks: Banks): void {
  spares.push(banks);
  expiry = expiry?.refresh() ?? setTimeout(() => weighShared(...spares.splice(0).flat()), KEEP_MILLISECONDS).unref();
}

export class Store {
  private readonly banks: Banks;
  private readonly used: BigUint64Array;

  /** `used` is a shared counter of the bytes taken. */
  constructor(banks: Banks, used: BigUint64Array) {
    this.banks = banks;
    this.used = used;
  }

  take(length: number): Uint8Array {
    const room = Math.ceil(length / 64) * 64;
    const address = Number(Atomics.add(this.used, 0, BigInt(room)));
    const bank = this.banks[Math.floor(address / BANK_BYTES)];
    if (!bank) throw new RangeError('the threads have run out of shared memory');
    const end = (address % BANK_BYTES) + room;
    if (end > BANK_BYTES) return this.take(length);
    try {
      if (bank.byteLength < end) bank.grow(Math.ceil(end / GROWTH) * GROWTH);
    } catch (error) {
      // Another thread may have grown it further in the meantime.
      if (bank.byteLength < end) throw error;
    }
    return this.view(address, length);
  }

  view(address: number, length: number): Uint8Array {
    return new Uint8Array(this.banks[Math.floor(address / BANK_BYTES)], address % BANK_BYTES, length);
  }

  /** The address of a view that this object gave. */
  addressOf({ buffer, byteOffset }: Uint8Array): number {
    return this.banks.indexOf(buffer as SharedArrayBuffer) * BANK_BYTES + byteOffset;
  }
}
