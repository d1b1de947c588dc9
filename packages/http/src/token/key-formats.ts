/** The bytes that base64 or base64url text stands for, or none if it is neither. */
export function fromBase64(text: string): Uint8Array {
  try {
    return Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (character) =>
      character.charCodeAt(0),
    );
  } catch {
    return new Uint8Array();
  }
}

/** Whether bytes are one whole DER sequence that starts as keys and certificates do. */
export function isDer(bytes: Uint8Array): boolean {
  const [tag, size = 0] = bytes;
  const start = size < 0x80 ? 2 : 2 + size - 0x80;
  const length =
    size < 0x80 ? size : bytes.subarray(2, start).reduce((n, byte) => n * 256 + byte, 0);
  const first = bytes[start];
  return tag === 0x30 && start + length === bytes.length && (first === 0x30 || first === 0x02);
}

/** Whether would-be secret bytes are a key as people pass one around: DER, JWK, SSH, or that encoded. */
export function looksPublic(bytes: Uint8Array): boolean {
  if (bytes.length === 0) return false;
  // Without its zero bytes, a file that was saved as UTF-16 reads like any other.
  const text = new TextDecoder().decode(bytes).replaceAll('\0', '');
  if (isDer(bytes) || /-----BEGIN|"kty"\s*:|^(ssh-(rsa|ed25519)|ecdsa-sha2-\w+) /.test(text))
    return true;
  return looksPublic(fromBase64(text)) || isDer(fromHex(text.trim()));
}

function fromHex(text: string): Uint8Array {
  const pairs = /^[\da-f]+$/i.test(text) ? text.match(/../g) : null;
  return Uint8Array.from(pairs ?? [], (pair) => parseInt(pair, 16));
}
