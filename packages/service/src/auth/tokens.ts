import { randomUUID } from 'node:crypto';
import { SignJWT, type JWTPayload } from 'jose';
import type { EntityManager } from 'typeorm';
import type { User } from '../database/entities.js';
import { readUser } from '../database/read-user.js';
import type { Service } from '../service.js';
import { ALGORITHM } from './signing-key.js';

/** Signs claims about a user, for an audience. They last until they expire or the password changes. */
export function sign(
  { keys, settings }: Service,
  user: User,
  audience: string,
  claims: JWTPayload = {},
): Promise<string> {
  const now = Math.floor(Date.now() / 1000);
  return new SignJWT({ ...claims, stamp: user.stamp })
    .setProtectedHeader({ alg: ALGORITHM, typ: 'JWT', kid: keys.id })
    .setSubject(String(user.id))
    .setIssuer(settings.issuer)
    .setAudience(audience)
    .setJti(randomUUID())
    .setIssuedAt(now)
    .setExpirationTime(now + settings.lifetime)
    .sign(keys.privateKey);
}

/** A bearer token, for this service and for others. */
export function accessToken(service: Service, user: User): Promise<string> {
  const claims = { roles: user.roles.roles, account_id: user.accountId };
  return sign(service, user, service.settings.audience, claims);
}

/** The user whom verified claims name, as they are now, unless they may no longer come in. */
export async function userOfClaims(
  manager: EntityManager,
  claims: Readonly<Record<string, unknown>>,
): Promise<User | undefined> {
  const user = await readUser(manager, Number(claims.sub));
  return user?.active && user.stamp === claims.stamp ? user : undefined;
}
