import fc from 'fast-check';
import { naiveModel, randomPolicy } from '../../../../test/support/random-policy';

/** Policies with `custom_roles`, in which many roles assign something. */
export const customPolicy = randomPolicy.chain((policy) => {
  const { roles, permissions } = naiveModel(policy);
  const assigns = fc.oneof(
    fc.subarray(roles, { maxLength: Math.min(3, roles.length) }),
    { arbitrary: fc.subarray(roles).map((names) => [...names, 'custom:*']), weight: 2 },
    fc.constant(['*']),
  );
  return fc
    .tuple(
      fc.subarray(permissions, { minLength: permissions.length >> 1 }),
      ...roles.map(() => assigns),
    )
    .map(([bound, ...lists]) => ({
      ...policy,
      custom_roles: { permissions: bound },
      roles: policy.roles.map((role, at) => ({ ...role, assigns: lists[at] })),
    }));
});
