import { RespoError } from '@respo/core';
import { QueryTypes } from 'sequelize';
import { roleKeysOf } from '../column/attribute.js';
import type { Instance, Statics, Values } from '../internals/members.js';

/**
 * Refuses a `beforeUpdate` hook that edits roles under `update(..., { individualHooks: true })`. Sequelize
 * would drop the edit where the rows differ, and write the cell with no merge where they are alike.
 */
export function aroundRunHooks(original: Statics['runHooks']): Statics['runHooks'] {
  return async function (name, ...args) {
    const [instance, options] = args as [Instance, Values | undefined];
    if (name !== 'beforeUpdate' || options?.type !== QueryTypes.BULKUPDATE) {
      return original.call(this, name, ...args);
    }
    const before = { ...instance.dataValues };
    await original.call(this, name, ...args);
    const edited = roleKeysOf(this).find((key) => instance.dataValues[key] !== before[key]);
    if (edited === undefined) return;
    throw new RespoError(
      'ERR_RESPO_UNSAFE_SAVE',
      `A beforeUpdate hook of ${this.name} edits ${edited} in a bulk update, which cannot write that safely. ` +
        'Load and save the instances, or use grantRole or revokeRole.',
    );
  };
}
