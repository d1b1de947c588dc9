import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { calculateJwkThumbprint, exportJWK, generateKeyPair, type JWK } from 'jose';
import type { Database } from '../database/database.js';
import { SigningKey } from '../database/entities.js';

/** The algorithm of every token and cookie. */
export const ALGORITHM = 'ES256';

/** The signing key, in the forms that its users need. */
export interface Keys {
  readonly id: string;
  readonly privateKey: KeyObject;
  readonly publicKey: KeyObject;
  readonly publicJwk: JWK;
}

/** Reads the signing key from the database, where the first start puts it. */
export async function loadKeys(database: Database): Promise<Keys> {
  const { id, privateJwk } = await database.write(async (manager) => {
    const [stored] = await manager.find(SigningKey, { order: { id: 'ASC' }, take: 1 });
    if (stored) return stored;
    const pair = await generateKeyPair(ALGORITHM, { extractable: true });
    const jwk = await exportJWK(pair.privateKey);
    const made = { id: await calculateJwkThumbprint(jwk), privateJwk: JSON.stringify(jwk) };
    await manager.insert(SigningKey, made);
    return made;
  });
  const privateKey = parseKey(privateJwk);
  const publicKey = createPublicKey(privateKey);
  const publicJwk = { ...(await exportJWK(publicKey)), kid: id, alg: ALGORITHM, use: 'sig' };
  return { id, privateKey, publicKey, publicJwk };
}

function parseKey(json: string): KeyObject {
  try {
    return createPrivateKey({ key: JSON.parse(json) as Record<string, string>, format: 'jwk' });
  } catch {
    // The parser's own message would quote the key.
    throw new Error('The key in respo_signing_keys is damaged. Delete its row to get a new one.');
  }
}
