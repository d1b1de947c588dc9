import fc from 'fast-check';
import { naiveModel, randomPolicy } from '../../../../test/support/random-policy';

/** A policy with other `assigns`: for each role nothing, or a list that may be empty or have `'*'`. */
export const withRandomAssigns = (policy) => {
  const names = policy.roles.map(({ name }) => name);
  const list = fc.oneof(
    { arbitrary: fc.constant(undefined), weight: 4 },
    { arbitrary: fc.shuffledSubarray(names, { maxLength: Math.min(3, names.length) }), weight: 4 },
    fc.constantFrom(['*'], [names[0], '*'], names),
  );
  return fc.tuple(...names.map(() => list)).map((lists) => ({
    ...policy,
    roles: policy.roles.map((role, at) => {
      const copy = { ...role, assigns: lists[at] };
      if (!copy.assigns) delete copy.assigns;
      return copy;
    }),
  }));
};

export const assigningPolicy = randomPolicy.chain(withRandomAssigns);

/** The naive model, with who assigns whom. */
export function naiveAssigns(policy) {
  const naive = naiveModel(policy);
  const assignable = (stored) => {
    const held = naive.rolesOf(stored);
    const listed = policy.roles.flatMap(({ name, assigns = [] }) =>
      held.includes(name) ? assigns : [],
    );
    return naive.roles.filter((name) => listed.includes(name) || listed.includes('*'));
  };
  /** The roles outside the list of `role` that `given` includes or assigns. */
  const beyond = (role, given) =>
    [...naive.rolesOf([given]), ...assignable([given])].filter(
      (other) => !assignable([role]).includes(other),
    );
  const hasWayUp = (role) => assignable([role]).some((given) => beyond(role, given).length > 0);
  return { ...naive, assignable, beyond, hasWayUp };
}
