// The one patch on Sequelize's classes. Nothing else changes until a model or a migration uses the type.
import { wrap } from '@respo/core/adapter';
import { DataTypes, Sequelize } from 'sequelize';
import { completeAttribute } from '../column/attribute.js';
import { isRespoType, RESPO } from '../column/data-type.js';
import { takeOverConnection } from './connection.js';
import { sequelizes } from './members.js';

/** Adds the type to Sequelize. */
export function install(): void {
  // A second copy of this package leaves the work to the first, which knows its type and its filters.
  if ('RESPO' in DataTypes) return;
  Object.assign(DataTypes, { RESPO });
  // sequelize-cli hands a migration this class for its types.
  Object.assign(Sequelize, { RESPO });

  // No hook sees the attributes of a migration, and `beforeDefine` only those of one connection.
  wrap(
    sequelizes,
    'normalizeAttribute',
    (original) =>
      function (given) {
        const attribute = original.call(this, given);
        if (!isRespoType(attribute.type)) return attribute;
        takeOverConnection(this);
        return completeAttribute(attribute);
      },
  );
}
