import fc from 'fast-check';

// Names that YAML, JavaScript, SQL or a careless filter might take for something else.
const ROLES = [
  ...[
    'admin',
    'admin_ro',
    'adminxro',
    'ad',
    'min',
    'user',
    'owner',
    'ops',
    'billing',
    '_',
    '007',
    '7',
  ],
  ...[
    'no',
    'null',
    'true',
    '1e3',
    'constructor',
    '__proto__',
    'length',
    'to_string',
    'end',
    'default',
  ],
];
const PERMISSIONS = ['user', 'user_x', 'post', '2fa', '1'].flatMap((collection) =>
  ['read', 'read_all', 'write', '10', '1', 'all'].map((action) => `${collection}.${action}`),
);

const collectionOf = (permission) => permission.split('.')[0];
const some = (names, maxLength) =>
  fc.shuffledSubarray(names, { maxLength: Math.min(maxLength, names.length) });

/**
 * Valid policies, as objects for `definePolicy`; `JSON.stringify` makes one text for `compilePolicy`.
 * They have includes, principles with cycles, wildcards, former names and constraints, in random order.
 */
export const randomPolicy = fc
  .record({
    names: fc.shuffledSubarray(ROLES, { minLength: ROLES.length }),
    count: fc.integer({ min: 1, max: 10 }),
    permissions: fc.shuffledSubarray(PERMISSIONS, { minLength: 1, maxLength: 16 }),
  })
  .chain(({ names, count, permissions }) => {
    const roles = names.slice(0, count);
    const all = withAll(permissions);
    const grantable = [...all, ...new Set(permissions.map((name) => `${collectionOf(name)}.*`))];
    // A role includes only earlier ones, so there is no cycle.
    const role = (name, index) =>
      fc.record({
        name: fc.constant(name),
        include: some(roles.slice(0, index), 2),
        permissions: some(grantable, 3),
        renamed_from: some([names[10 + index], ...(index < 2 ? [names[20 + index]] : [])], 2),
      });
    const principle = (when) => fc.record({ when: fc.constant(when), then: some(grantable, 3) });
    return fc.record({
      permissions: fc.constant(permissions),
      principles: some(all, 5).chain((whens) => fc.tuple(...whens.map(principle))),
      roles: fc
        .tuple(...roles.map(role))
        .chain((list) => fc.shuffledSubarray(list, { minLength: count })),
      groups: fc.array(some(roles, 3), { maxLength: 4 }),
    });
  })
  .map(({ groups, ...policy }) => {
    const { rolesOf } = naiveModel(policy);
    const holdsTwo = (name, group) =>
      rolesOf([name]).filter((role) => group.includes(role)).length > 1;
    const constraints = groups
      .filter(
        (group) => group.length > 1 && !policy.roles.some(({ name }) => holdsTwo(name, group)),
      )
      .map((exclusive) => ({ exclusive }));
    // fast-check makes some objects without a prototype.
    return structuredClone({ ...policy, constraints });
  });

function withAll(permissions) {
  return [...new Set(permissions.flatMap((name) => [name, `${collectionOf(name)}.all`]))].sort();
}

/**
 * What a policy means, worked out slowly and with none of the library's code. Each function takes names
 * as a row stores them: a former name counts as its role, and an unknown name as nothing.
 */
export function naiveModel(policy) {
  const permissions = withAll(policy.permissions);
  const find = (stored) =>
    policy.roles.find(
      ({ name, renamed_from = [] }) => name === stored || renamed_from.includes(stored),
    );
  const expand = (names = []) =>
    permissions.filter((name) => names.includes(name) || names.includes(`${collectionOf(name)}.*`));
  const closure = (start, next) => {
    const found = new Set<string>(start);
    for (const name of found) for (const other of next(name)) found.add(other);
    return [...found].sort();
  };

  /** The roles held directly. */
  const directRoles = (stored) =>
    closure(
      stored.flatMap((name) => find(name)?.name ?? []),
      () => [],
    );
  /** The roles held directly or through include. */
  const rolesOf = (stored) => closure(directRoles(stored), (name) => find(name).include ?? []);
  /** One step from a role or a permission: what it includes, lists or implies. */
  const stepsFrom = (name) =>
    name.includes('.')
      ? expand(policy.principles?.find(({ when }) => when === name)?.then)
      : [...(find(name).include ?? []), ...expand(find(name).permissions)];
  return {
    roles: policy.roles.map(({ name }) => name).sort(),
    permissions,
    formerNames: policy.roles.flatMap(({ renamed_from = [] }) => renamed_from).sort(),
    directRoles,
    rolesOf,
    stepsFrom,
    permissionsOf: (stored) =>
      closure(directRoles(stored), stepsFrom).filter((name) => name.includes('.')),
    /** Whether the names, held together, break a constraint. */
    inConflict: (stored) =>
      (policy.constraints ?? []).some(
        ({ exclusive }) => rolesOf(stored).filter((role) => exclusive.includes(role)).length > 1,
      ),
  };
}
