import { closeSync, openSync, readSync } from 'node:fs';

/**
 * Reads a file until it ends or has passed `limit`. Its size is not asked for, since a pipe has none
 * and a device may have no end.
 */
export function readBytes(path: string, limit: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    const buffer = Buffer.allocUnsafe(2 ** 18);
    for (let size = 0, count; size <= limit && (count = readSync(descriptor, buffer));) {
      chunks.push(Buffer.from(buffer.subarray(0, count)));
      size += count;
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(descriptor);
  }
}
