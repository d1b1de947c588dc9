import { closeSync, openSync, readSync } from 'node:fs';

/**
 * Reads a path or a descriptor until it ends or has passed `limit`. Its size is not asked for, since a pipe has none
 * and a device may have no end.
 */
export function readBytes(file: string | number, limit: number): Buffer {
  const descriptor = typeof file === 'number' ? file : openSync(file, 'r');
  try {
    const chunks: Buffer[] = [];
    const buffer = Buffer.allocUnsafe(2 ** 18);
    for (let size = 0; size <= limit;) {
      const count = readSome(descriptor, buffer);
      if (count === 0) break;
      chunks.push(Buffer.from(buffer.subarray(0, count)));
      size += count;
    }
    return Buffer.concat(chunks);
  } finally {
    if (descriptor !== file) closeSync(descriptor);
  }
}

/** Stops the thread for a while, in code that cannot await. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

function readSome(descriptor: number, buffer: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, buffer);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // On Windows, the end of a pipe can be an error.
      if (code === 'EOF') return 0;
      // Any process that shares a pipe can make it one that does not wait for a slow writer.
      if (code !== 'EAGAIN') throw error;
      pause(5);
    }
  }
}
