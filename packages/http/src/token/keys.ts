import {
  base64url,
  createLocalJWKSet,
  createRemoteJWKSet,
  errors,
  importSPKI,
  importX509,
  type CryptoKey,
  type JSONWebKeySet,
  type JWTVerifyGetKey,
} from 'jose';
import { usageError } from '../usage.js';
import { fromBase64, isDer, looksPublic } from './key-formats.js';

/**
 * Where a token's key comes from, and the algorithms that may go with it. The kind of key decides
 * those, never the token, so that a public key cannot be made to serve as a shared secret.
 * @internal
 */
export interface Keys {
  readonly find: JWTVerifyGetKey;
  readonly algorithms: string[];
}

/** Carries an error of the key set past the code that blames every other error on the token. */
export class KeySetFailure extends Error {}

const SHARED = ['HS256', 'HS384', 'HS512'];
const PUBLIC = [
  ...['RS', 'PS', 'ES'].flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`)),
  'EdDSA',
  'Ed25519',
];

/** The least that RFC 7518, section 3.2, allows for HS256. */
const MIN_SECRET_BYTES = 32;

const PRIVATE = 'The "key" of bearer is a private key. Give it the public one.';

/** The fields by which a `KeyObject`, a `CryptoKey`, a JWK and a JWK set are told apart. */
interface KeyFields {
  type?: string;
  symmetricKeySize?: number;
  asymmetricKeyDetails?: { modulusLength?: number };
  algorithm?: { length?: number; modulusLength?: number };
  kty?: string;
  k?: string;
  d?: string;
  keys?: unknown;
}

/**
 * The keys that an issuer publishes. jose fetches them when first needed, and keeps them fresh.
 * @internal
 */
export function remoteKeys(address: string | URL): Keys {
  const url = URL.canParse(String(address)) ? new URL(address) : undefined;
  if (url?.protocol !== 'https:' && url?.protocol !== 'http:') {
    throw usageError('The "jwksUrl" of bearer must be a whole http or https URL.');
  }
  return fromSet(createRemoteJWKSet(url));
}

/**
 * The key that the application holds. One that could not verify a token safely is refused now.
 * @internal
 */
export function localKeys(key: unknown): Keys {
  if (typeof key === 'string') return fromBytes(new TextEncoder().encode(key));
  // Not `instanceof`: under Jest, a Buffer belongs to another realm.
  if (ArrayBuffer.isView(key)) {
    return fromBytes(new Uint8Array(key.buffer, key.byteOffset, key.byteLength).slice());
  }
  const fields: KeyFields = key ?? {};
  const { type, kty, algorithm } = fields;
  const find = (): CryptoKey => key as CryptoKey;
  if (Array.isArray(fields.keys)) return fromSet(createLocalJWKSet(key as JSONWebKeySet));
  if (type === 'private' || fields.d !== undefined) throw usageError(PRIVATE);
  if (type === 'secret' || kty === 'oct') {
    const bytes = fields.symmetricKeySize ?? base64url.decode(fields.k ?? '').length;
    checkSecretLength(algorithm ? (algorithm.length ?? 0) / 8 : bytes);
    return { find, algorithms: SHARED };
  }
  if (((fields.asymmetricKeyDetails ?? algorithm)?.modulusLength ?? Infinity) < 2048) {
    throw usageError('The RSA "key" of bearer must have at least 2048 bits.');
  }
  if (type === 'public' || typeof kty === 'string') return { find, algorithms: PUBLIC };
  throw usageError(
    'The "key" of bearer must be a secret, PEM text, a KeyObject, a CryptoKey, a JWK or a JWK set.',
  );
}

function fromSet(set: JWTVerifyGetKey): Keys {
  const find: JWTVerifyGetKey = async (header, token) => {
    try {
      return await set(header, token);
    } catch (cause) {
      if (cause instanceof errors.JWKSNoMatchingKey) throw cause;
      if (cause instanceof errors.JWKSMultipleMatchingKeys) throw cause;
      throw new KeySetFailure('The key set failed.', { cause });
    }
  };
  return { find, algorithms: PUBLIC };
}

function fromBytes(bytes: Uint8Array): Keys {
  const text = new TextDecoder().decode(bytes);
  if (text.includes('-----BEGIN')) return fromPem(text);
  if (looksPublic(bytes)) {
    throw usageError(
      'The "key" of bearer looks like a public key, and as a shared secret would let anyone sign ' +
        'tokens. Give it as PEM text with its BEGIN and END lines, or as a parsed JWK.',
    );
  }
  checkSecretLength(bytes.length);
  return { find: () => bytes, algorithms: SHARED };
}

function fromPem(text: string): Keys {
  if (text.includes('PRIVATE KEY-----')) throw usageError(PRIVATE);
  // An environment variable often holds each line break as the two characters `\n`.
  const [pem, label, body = ''] =
    /-----BEGIN (PUBLIC KEY|CERTIFICATE)-----([^-]*)-----END \1-----/.exec(
      text.replace(/\\[rn]/g, '\n'),
    ) ?? [];
  if (!pem || !isDer(fromBase64(body))) {
    throw usageError(
      'The PEM "key" of bearer must be a whole PUBLIC KEY or CERTIFICATE. ' +
        'For another form, pass createPublicKey(pem) from node:crypto.',
    );
  }
  const load = label === 'CERTIFICATE' ? importX509 : importSPKI;
  // Web Crypto binds a key to one algorithm. jose has checked `alg` by now, so this stays small.
  const loaded: Record<string, Promise<CryptoKey>> = {};
  return {
    find({ alg }) {
      loaded[alg] ??= load(pem, alg);
      return loaded[alg];
    },
    algorithms: PUBLIC,
  };
}

function checkSecretLength(bytes: number): void {
  if (bytes >= MIN_SECRET_BYTES) return;
  throw usageError(
    `The secret "key" of bearer has ${bytes} bytes and needs ${MIN_SECRET_BYTES}: ` +
      'a short one can be guessed from a single token.',
  );
}
