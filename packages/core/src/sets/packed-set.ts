/**
 * A set of indexes as text: base64 of a bitmap, lowest bit first, in which each 0x00 or 0xFF byte is
 * followed by the number of times that it stands there. Trailing zeros are left out, so `''` is empty.
 */
export type PackedSet = string;

/** The indexes in a set, ascending. */
export function unpack(set: PackedSet): number[] {
  const bytes = atob(set);
  const indexes: number[] = [];
  let index = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes.charCodeAt(at);
    const times = isCounted(byte) ? bytes.charCodeAt(++at) : 1;
    const end = index + 8 * times;
    for (; byte !== 0 && index < end; index++) {
      if ((byte >> (index & 7)) & 1) indexes.push(index);
    }
    index = end;
  }
  return indexes;
}

/** Packs a bitmap in which index `i` is bit `i & 7` of byte `i >> 3`. */
export function pack(bitmap: Uint8Array): PackedSet {
  let end = bitmap.length;
  while (bitmap[end - 1] === 0) end--;
  const bytes = new Uint8Array(2 * end);
  let size = 0;
  for (let at = 0; at < end;) {
    const start = at;
    const byte = bitmap[at++]!;
    bytes[size++] = byte;
    if (!isCounted(byte)) continue;
    while (at < end && at - start < 255 && bitmap[at] === byte) at++;
    bytes[size++] = at - start;
  }
  // Spreading a typed array is several times as slow.
  return btoa(Reflect.apply(String.fromCharCode, null, bytes.subarray(0, size)) as string);
}

function isCounted(byte: number): boolean {
  return byte === 0 || byte === 255;
}
