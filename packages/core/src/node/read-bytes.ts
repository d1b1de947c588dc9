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
    for (let size = 0, count; size <= limit && (count = readSync(descriptor, buffer));) {
      chunks.push(Buffer.from(buffer.subarray(0, count)));
      size += count;
    }
    return Buffer.concat(chunks);
  } finally {
    if (descriptor !== file) closeSync(descriptor);
  }
}
