import { expect, test } from '@jest/globals';
import { bearer } from '@respo/http/bearer';
import { SignJWT } from 'jose';
import { randomBytes } from 'node:crypto';
import { statuses } from './app';

const key = randomBytes(32);

async function signedIn(sub: string, expiry: string) {
  const token = new SignJWT({ sub }).setProtectedHeader({ alg: 'HS256' }).setExpirationTime(expiry);
  return { authorization: `Bearer ${await token.sign(key)}` };
}

test('bearer', async () => {
  const answers = await statuses(
    (users) => bearer({ key, loadUser: ({ sub }) => users.find(sub) }),
    await signedIn('ada', '1h ago'),
    await signedIn('bob', '1h'),
    await signedIn('ada', '1h'),
  );
  expect(answers).toEqual([401, 403, 200]);
});
