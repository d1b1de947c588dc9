import { RespoClient } from '@respo/core';

// A contender is the text of an expression, which the race compiles into a loop of its own, and the
// values that it names. The loop gives it `user` (an index) and each form of the permission. In the
// measure `stored` it gives `cell` too, a new copy of the user's, and in `unseen` one that no cache has.
// Peers are loaded with `import()`, which the TypeScript loader leaves as their authors built them.

const mapValues = (map, convert) => new Map([...map].map(([key, value]) => [key, convert(value)]));

/** The actions among these permissions, by subject. */
function bySubject(names, { forms }) {
  const groups = new Map();
  for (const { subject, action } of names.map((name) => forms.get(name))) {
    if (!groups.has(subject)) groups.set(subject, []);
    groups.get(subject).push(action);
  }
  return groups;
}

/** The ways to use a library that makes one checker from a flat list of permissions. */
function withCheckers(library, { cells, ofCell, ofRole }, make, check) {
  const byCell = mapValues(ofCell, make);
  const byRole = mapValues(ofRole, make);
  const scope = { byCell, byRole, held: cells.map((cell) => byCell.get(cell)) };
  return [
    ['held', `held[user].${check}`],
    ['stored', `byCell.get(cell).${check}`],
    ['stored', `cell.split(',').some((role) => byRole.get(role).${check})`],
  ].map(([measure, code]) => ({ library, measure, code, scope }));
}

function respo({ cells, model }) {
  const scope = { RespoClient, model, held: cells.map((cell) => new RespoClient(cell)) };
  return [
    ['held', 'held[user].hasPermission(name, model)'],
    ['stored', 'new RespoClient(cell).hasPermission(name, model)'],
    ['unseen', 'new RespoClient(cell).hasPermission(name, model)'],
  ].map(([measure, code]) => ({ library: 'respo', measure, code, scope }));
}

/** A limited access has a scope for each of its user's permissions, so that its answers are the same. */
function access({ cells, model, ofCell }) {
  const held = cells.map((cell) => model.access(cell));
  // As the peers do, users with the same roles share one.
  const byCell = new Map([...ofCell].map(([cell, all]) => [cell, model.access(cell).limitTo(all)]));
  const limited = cells.map((cell) => byCell.get(cell));
  const scope = { model, held, limited };
  return [
    ['access', 'held', 'held[user].can(name)'],
    ['access', 'stored', 'model.access(cell).can(name)'],
    ['limited access', 'held', 'limited[user].can(name)'],
  ].map(([library, measure, code]) => ({ library, measure, code, scope }));
}

function floor(workload) {
  return withCheckers('Set.has', workload, (names) => new Set(names), 'has(name)');
}

async function casl(workload) {
  const { createMongoAbility } = await import('@casl/ability');
  // By default `manage` and `all` are wildcards, and a policy may use them as plain names.
  const options = { anyAction: '*', anySubjectType: '*' };
  const rules = (names) =>
    [...bySubject(names, workload)].map(([subject, action]) => ({ subject, action }));
  const make = (names) => createMongoAbility(rules(names), options);
  return withCheckers('CASL', workload, make, 'can(action, subject)');
}

const rule = (actions, answer) => Object.fromEntries(actions.map((action) => [action, answer]));

/** Makes the rules of a permix instance. permix objects to an undefined one, so all inherit denials. */
function permixRules(workload, denialOf) {
  const denied = Object.create(null);
  for (const [subject, actions] of bySubject([...workload.forms.keys()], workload)) {
    denied[subject] = denialOf(actions);
  }
  return (names) => {
    const rules = Object.create(denied);
    for (const [subject, actions] of bySubject(names, workload)) {
      rules[subject] = { ...denied[subject], ...rule(actions, true) };
    }
    return rules;
  };
}

async function permix3(workload) {
  const { createPermix } = await import('permix-3');
  // This version needs only the subject to be defined.
  const nothing = {};
  const inherited = permixRules(workload, () => nothing);
  const own = (names) => {
    const rules = inherited(names);
    return { ...Object.getPrototypeOf(rules), ...rules };
  };
  return [inherited, own].flatMap((rulesOf) => {
    const make = (names) => createPermix(rulesOf(names));
    return withCheckers('permix 3', workload, make, 'check(subject, action)');
  });
}

async function permix4(workload) {
  const { createPermix } = await import('permix');
  const rulesOf = permixRules(workload, (actions) => rule(actions, false));
  return withCheckers('permix 4', workload, (names) => createPermix(rulesOf(names)), 'check(path)');
}

async function betterAuth(workload) {
  const { role } = await import('better-auth/plugins/access');
  const make = (names) => role(Object.fromEntries(bySubject(names, workload)));
  return withCheckers('better-auth', workload, make, 'authorize(request).success');
}

/** The ways to use a library that has one checker for all, given one flat role for each cell. */
function withOneRole(library, { cells, ofCell }, checker, grant, ...checks) {
  const byCell = new Map([...ofCell.keys()].map((cell, index) => [cell, `role${index}`]));
  for (const [cell, names] of ofCell) grant(byCell.get(cell), names);
  const scope = { checker, byCell, held: cells.map((cell) => byCell.get(cell)) };
  return checks.flatMap((check) => [
    { library, measure: 'held', code: check('held[user]'), scope },
    { library, measure: 'stored', code: check('byCell.get(cell)'), scope },
  ]);
}

async function accesscontrol(workload) {
  const { AccessControl } = await import('accesscontrol');
  const checker = new AccessControl();
  const grant = (role, names) => {
    const access = checker.grant(role);
    for (const name of names) {
      const { subject, action } = workload.forms.get(name);
      access.action(action, subject);
    }
  };
  const check = (role) => `checker.can(${role}).do(action, subject).granted`;
  return withOneRole('accesscontrol', workload, checker, grant, check);
}

async function casbin(workload) {
  const { newCachedEnforcer, newModelFromString } = await import('casbin');
  // casbin runs its matcher on every policy line. With grants as role links there are none to scan.
  const checker = await newCachedEnforcer(
    newModelFromString(`
      [request_definition]
      r = sub, obj
      [policy_definition]
      p = sub, obj
      [role_definition]
      g = _, _
      [policy_effect]
      e = some(where (p.eft == allow))
      [matchers]
      m = g(r.sub, r.obj)`),
  );
  await checker.buildRoleLinks();
  const links = [];
  const grant = (role, names) =>
    links.push(...names.map((name) => checker.getRoleManager().addLink(role, name)));
  const plain = (role) => `checker.enforceSync(${role}, name)`;
  const cached = (role) => `await checker.enforce(${role}, name)`;
  const contenders = withOneRole('casbin', workload, checker, grant, plain, cached);
  await Promise.all(links);
  return contenders;
}

/** Every way of every library to answer the workload's questions. */
export async function contendersFor(workload) {
  const contenders = [];
  for (const setUp of [
    respo,
    access,
    floor,
    permix3,
    betterAuth,
    casl,
    permix4,
    accesscontrol,
    casbin,
  ]) {
    contenders.push(...(await setUp(workload)));
  }
  return contenders;
}
