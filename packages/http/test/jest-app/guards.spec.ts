import { expect, test } from '@jest/globals';
import { statuses } from './app';

test('the guards', async () => {
  const answers = await statuses(
    (users) => (request) => users.find(request.headers.name),
    {},
    { name: 'bob' },
    { name: 'ada' },
  );
  expect(answers).toEqual([401, 403, 200]);
});
