// The cases on which the guards of every framework are tried.
import { as, headerOf } from './servers';

export const USER = ['requireUser'];
export const permission = (...rest) => ['requirePermission', ...rest];
export const role = (...rest) => ['requireRole', ...rest];
export const READ_ALL = permission('user.read_all');
export const ANY = permission(['user.read_all', 'post.create'], { any: true });

/** What is demanded, the user's roles, and the status. */
export const DECISIONS = [
  ['a role that grants the permission', READ_ALL, 'auditor', 200],
  ['a permission through a principle', permission('user.read_basic'), 'auditor', 200],
  ['a role that does not grant it', READ_ALL, 'pro_user', 403],
  [
    'two permissions, one from each of two roles',
    permission(['user.read_all', 'post.create']),
    ['auditor', 'pro_user'],
    200,
  ],
  [
    'only the first of two permissions',
    permission(['user.read_all', 'post.create']),
    'auditor',
    403,
  ],
  [
    'only the second of two permissions',
    permission(['user.read_all', 'post.create']),
    'pro_user',
    403,
  ],
  ['the second of two permissions, where any will do', ANY, 'pro_user', 200],
  ['neither of two permissions, where any will do', ANY, 'default', 403],
  [
    'one of two permissions, where any is false',
    permission(ANY[1], { any: false }),
    'auditor',
    403,
  ],
  [
    'a role beside entries that are no names',
    READ_ALL,
    ['Sales, EMEA', null, 7, {}, 'auditor'],
    200,
  ],
  [
    'a role inside such entries',
    role('admin'),
    ['a,admin', 'admin,', ['admin'], { name: 'admin' }],
    403,
  ],
  ['only such entries, where any user will do', USER, ['a,b', null], 200],
  ['one of two roles', role(['admin', 'auditor']), 'auditor', 200],
  ['neither of two roles', role(['admin', 'auditor']), 'pro_user', 403],
  ['a role through include', role('default'), 'admin', 200],
  ['a former name', role('admin'), 'staff', 200],
  ['a role that the policy no longer has', READ_ALL, ['gone'], 403],
  ['such a role beside one that grants', READ_ALL, 'gone, auditor', 200],
  ['names of Object.prototype', role('admin'), ['constructor', '__proto__'], 403],
  ['a name in other letter case', role('admin'), 'Admin', 403],
  ['an empty list of roles', READ_ALL, [], 403],
  ['an empty cell', role('default'), '', 403],
  ['a NULL cell', READ_ALL, null, 403],
  ['a user with no roles, where any user will do', USER, [], 200],
];

export const ORG = { in: 'org' };
export const BOTH = { in: ['org', 'project'] };
export const READ_IN = permission('post.read', ORG);
export const CREATE_IN = permission('post.create', ORG);
const TWO = ['user.read_all', 'post.create'];

/** Functions that believe the `x-in` header, and the headers of a user with these roles in each place. */
const finder = (name) => (request) => JSON.parse(headerOf(request, 'x-in') ?? '{}')[name];
export const rolesIn = {
  org: finder('org'),
  project: async (request) => finder('project')(request),
};
export const holding = ({ own = '', ...places }) => ({
  ...as(own),
  'x-in': JSON.stringify(places),
});

/** The option `everywhere`, what is demanded, the roles that are let in, and those that get a 403. */
export const DECISIONS_IN = {
  'the roles there, in each form, and none of their own': [
    undefined,
    [CREATE_IN],
    [{ org: 'pro_user' }, { org: 'gone, staff' }, { org: [7, 'admin'] }, { org: 'admin', own: 7 }],
    [{ org: 'default' }, { org: ['a,admin'] }, { own: 'admin' }, { project: 'admin' }],
  ],
  'their own roles, where a guard has no in': [
    ['admin'],
    [permission('post.create')],
    [{ own: 'pro_user' }],
    [{ org: 'admin', project: 'admin' }],
  ],
  'a role there': [
    [],
    [role(['pro_user', 'auditor'], ORG)],
    [{ org: 'admin' }, { org: 'auditor' }],
    [{ org: 'default', own: 'admin' }],
  ],
  'the roles of a list together': [
    undefined,
    [permission(TWO, BOTH)],
    [{ org: 'auditor', project: 'pro_user' }, { org: 'admin' }, { project: 'admin' }],
    [{ org: 'auditor', own: 'pro_user' }, { project: 'pro_user' }],
  ],
  'any of two permissions there': [
    undefined,
    [permission(TWO, { ...ORG, any: true })],
    [{ org: 'auditor' }, { org: 'pro_user' }],
    [{ org: 'default', own: 'admin' }],
  ],
  'two guards for two places': [
    undefined,
    [CREATE_IN, permission('post.create', { in: 'project' })],
    [{ org: 'pro_user', project: 'admin' }],
    [{ org: 'admin' }, { project: 'admin' }],
  ],
  'a guard without in after one with it': [
    undefined,
    [READ_IN, READ_ALL],
    [{ org: 'default', own: 'auditor' }],
    [{ org: 'admin' }, { own: 'admin' }],
  ],
  'an everywhere role: direct, included or renamed, but not one below it': [
    ['pro_user'],
    [READ_IN, role('pro_user', ORG)],
    [{ own: 'pro_user' }, { own: ['admin'] }, { own: 'staff' }],
    [{ own: 'default' }, { own: 'auditor' }],
  ],
  'not the role that an everywhere role includes': [
    ['pro_user'],
    [READ_IN],
    [],
    [{ own: 'default' }],
  ],
  'not the role that includes an everywhere role': [
    ['pro_user'],
    [role('admin', ORG)],
    [{ org: 'admin' }],
    [{ own: 'admin' }],
  ],
  'nor its permissions': [['pro_user'], [permission('post.update', ORG)], [], [{ own: 'admin' }]],
  'everywhere roles that exclude each other, together with the roles there': [
    ['admin', 'auditor'],
    [permission(TWO, ORG)],
    [{ own: 'staff' }, { own: 'auditor', org: 'pro_user' }],
    [{ own: 'auditor' }, { own: 'auditor,pro_user' }],
  ],
};
