import fc from 'fast-check';

// Names that YAML, JavaScript, SQL or a careless filter might take for something else.
const CLASSIC_ROLES = [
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
const CLASSIC_PERMISSIONS = ['user', 'user_x', 'post', '2fa', '1'].flatMap((collection) =>
  ['read', 'read_all', 'write', '10', '1', 'all'].map((action) => `${collection}.${action}`),
);

// No two have one constant, but many differ only where a pattern or a collation might not look.
const ROLES = [
  ...['ADMIN', 'Admin-ro', 'admin.ro', 'adminXro', 'admin ro x', 'ad', 'min', 'ad min', '_-'],
  ...[
    'global:owner',
    'global/owner2',
    'owner',
    'org:id',
    'User.name',
    'a - b',
    'a--b',
    'exclusive 0',
  ],
  ...['NULL', 'No', '1.5', '12:30', 'E3', '__proto__', 'toString'],
];
const PERMISSIONS = [
  ...[
    'all',
    'org',
    'null',
    'valueOf',
    'manage_users',
    '1e5',
    'org-x:read',
    'Org:write',
    'orgs:read',
  ],
  ...[
    'org:a:read',
    'org:a:b:c',
    'org:a:b:d',
    'org:a',
    'org:ab:read',
    'org:read',
    'org/a/x',
    'org/b',
  ],
  ...['org.list', 'org.a.y', 'org.set-role', 'user.read', 'user.Write', 'user.x:y', 'apiKeys:CUD'],
];

/** Every wildcard that covers a name, but for `*`. */
const wildcardsOf = (name) =>
  [...name].flatMap((character, at) =>
    '.:/'.includes(character) ? `${name.slice(0, at + 1)}*` : [],
  );
const some = (names, maxLength) =>
  fc.shuffledSubarray(names, { maxLength: Math.min(maxLength, names.length) });

const policyOf = (roleNames, permissionNames, moreWildcards) =>
  fc
    .record({
      names: fc.shuffledSubarray(roleNames, { minLength: roleNames.length }),
      count: fc.integer({ min: 1, max: 10 }),
      permissions: fc.shuffledSubarray(permissionNames, { minLength: 1, maxLength: 16 }),
    })
    .chain(({ names, count, permissions }) => {
      const roles = names.slice(0, count);
      const all = withAll(permissions);
      const grantable = [...all, ...new Set(all.flatMap(wildcardsOf)), ...moreWildcards];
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

/** Policies with only the names and wildcards of format 1. */
export const classicPolicy = policyOf(CLASSIC_ROLES, CLASSIC_PERMISSIONS, []);

/**
 * Valid policies, as objects for `definePolicy`; `JSON.stringify` makes one text for `compilePolicy`.
 * They have includes, principles with cycles, wildcards, former names and constraints, in random order.
 */
export const randomPolicy = fc.oneof(classicPolicy, {
  arbitrary: policyOf(ROLES, PERMISSIONS, ['*']),
  weight: 2,
});

function withAll(permissions) {
  const collections = permissions.flatMap(
    (name) => /^([a-z0-9_]+)\.[a-z0-9_]+$/.exec(name)?.[1] ?? [],
  );
  return [...new Set([...permissions, ...collections.map((name) => `${name}.all`)])].sort();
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
    permissions.filter((name) =>
      [name, '*', ...wildcardsOf(name)].some((each) => names.includes(each)),
    );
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
    permissions.includes(name)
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
      closure(directRoles(stored), stepsFrom).filter((name) => permissions.includes(name)),
    /** Whether the names, held together, break a constraint. */
    inConflict: (stored) =>
      (policy.constraints ?? []).some(
        ({ exclusive }) => rolesOf(stored).filter((role) => exclusive.includes(role)).length > 1,
      ),
  };
}

/** Lists of scopes for a policy: its permissions, their wildcards, `*`, and what means nothing there. */
export function scopesFor(policy) {
  const { permissions, roles } = naiveModel(policy);
  const scope = fc.oneof(
    { arbitrary: fc.constantFrom(...permissions, ...permissions.flatMap(wildcardsOf)), weight: 12 },
    { arbitrary: fc.constantFrom('ghost', 'ghost.*', 'org*', 'user', ...roles), weight: 2 },
    fc.constant('*'),
  );
  return fc.array(scope, { maxLength: 5 });
}

/** The permissions that scopes name: those of a role that lists them. */
export function naiveScopes(policy, permissions) {
  return naiveModel({ ...policy, roles: [{ name: 'a key', permissions }] }).permissionsOf([
    'a key',
  ]);
}
