import { describe, expect, it } from 'vitest';
import { Board, Stopped, shareBoard } from '../../src/engine/shared/board.js';
import { BANK_BYTES, openBanks } from '../../src/engine/shared/store.js';

describe('a board', () => {
  it('gives another holder the bytes that were posted, also past the end of a bank', () => {
    const shared = shareBoard(openBanks(BANK_BYTES + 1), 2, 0);
    const [writer, reader] = [new Board(shared), new Board(structuredClone(shared))];
    writer.post(0, writer.store.take(3).fill(7));
    writer.store.take(BANK_BYTES - 128);
    writer.post(1, writer.store.take(100).fill(9));
    expect([...reader.read(0)]).toEqual([7, 7, 7]);
    expect([...reader.read(1)]).toEqual(Array(100).fill(9));
    expect(shared.banks[1].byteLength).toBeGreaterThan(0);
    expect(() => writer.store.take(BANK_BYTES)).toThrow('run out of shared memory');
  });

  it('turns away those who wait, and those who come later, once it is stopped', async () => {
    const board = new Board(shareBoard(openBanks(1), 1, 1));
    expect([board.draw(0), board.draw(0)]).toEqual([0, 1]);
    const waiting = board.posted(0);
    board.stop();
    await expect(waiting).rejects.toThrow(Stopped);
    expect(() => board.read(0)).toThrow(Stopped);
    expect(() => board.draw(0)).toThrow(Stopped);
  });
});
