import { RespoError } from '@respo/core';
import { compilePolicy } from '@respo/core/compiler';
import { expect } from 'chai';

/** The model that the tests of the model and the client share. */
export const siteModel = () =>
  compilePolicy(`
permissions:
  - user.read_basic
  - user.read_all
  - { name: user.update, description: Change any profile }
  - post.create
  - 2fa.read
principles:
  - { when: user.read_all, then: [user.read_basic] }
roles:
  - { name: default, permissions: [user.read_basic] }
  - { name: pro_user, include: [default], permissions: [post.create] }
  - { name: auditor, permissions: [user.read_all], renamed_from: [inspector] }
  - name: admin
    description: Runs the site
    include: [pro_user]
    permissions: [user.*]
    renamed_from: [staff, boss]
  - { name: superadmin, include: [admin], permissions: [2fa.read] }
  - { name: guest }
  - { name: banned }
constraints:
  - exclusive: [guest, banned]
  - exclusive: [admin, auditor]
`);

/** Asserts that `work` throws the `RespoError` with this code, and returns its message. */
export function refusal(code, work) {
  let thrown;
  try {
    work();
  } catch (error) {
    thrown = error;
  }
  expect(thrown).to.be.instanceOf(RespoError).and.have.property('code', `ERR_RESPO_${code}`);
  return thrown.message;
}

/** Values that are not a name, though JavaScript would turn some of them into it. */
export const notNames = (name) => [
  undefined,
  null,
  0,
  true,
  Symbol(name),
  [name],
  new String(name),
  { toString: () => name },
  Object.create(null),
];
