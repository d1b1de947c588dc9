import { definePolicy } from '@respo/core/compiler';

export const model = definePolicy({
  permissions: ['user.read', 'user.update'],
  roles: [
    { name: 'admin', permissions: ['user.read'], renamed_from: ['staff'] },
    { name: 'owner', include: ['admin'] },
    ...['auditor', 'a', 'b', 'c'].map((name) => ({ name })),
  ],
  constraints: [{ exclusive: ['admin', 'auditor'] }],
});

/** Applies edits such as `+a -b` to a tracker's client, and returns the tracker. */
export function edit(tracker, edits) {
  for (const [sign, ...name] of edits.split(' ')) {
    tracker.client[sign === '+' ? 'addRole' : 'removeRole'](name.join(''), model);
  }
  return tracker;
}

export const codeOf = (promise) =>
  promise.then(
    () => 'no error',
    ({ code }) => code,
  );
