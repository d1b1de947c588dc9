import { SignJWT } from 'jose';

export const SECRET = 'a secret of the tests, longer than 32 bytes';
export const PARTIES = { issuer: 'https://login.test', audience: 'blog' };

export const now = () => Math.floor(Date.now() / 1000);

export const claimsWith = (claims = {}) => ({
  sub: '1',
  iss: PARTIES.issuer,
  aud: PARTIES.audience,
  exp: now() + 3600,
  ...claims,
});

/** A good token, but for what `claims` changes. */
export function sign(claims = {}, key = SECRET, header = { alg: 'HS256' }) {
  const signingKey = typeof key === 'string' ? Buffer.from(key) : key;
  return new SignJWT(claimsWith(claims)).setProtectedHeader(header).sign(signingKey);
}

/** A token put together from parts, for those that jose would not make. */
export function assemble(header, payload, signature = '') {
  const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');
  return `${encode(header)}.${encode(payload)}.${signature}`;
}

export const withToken = (token) => ({ authorization: `Bearer ${token}` });
