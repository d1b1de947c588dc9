import { hiddenField, type Tracker } from '@respo/core/adapter';
import type { ObjectLiteral, QueryRunner } from 'typeorm';
import { Saving } from '../column/role-column.js';

/** Marks a roles column in the UPDATE of a save. */
export class Updating extends Saving {
  /** Set once the UPDATE has been through our hands. */
  isSent = false;

  constructor(
    entity: ObjectLiteral,
    readonly plan: {
      /** The row as `save` read it, for its key. */
      readonly row: ObjectLiteral;
      /** The roles of that row, if they were read. */
      readonly stored: Tracker | undefined;
      /** Whether to merge, or to write the roles just as the entity shows them. */
      readonly merges: boolean;
      readonly queryRunner: QueryRunner;
    },
  ) {
    super(entity);
  }
}

/** For each row that a save has read and we have seen, the changes that we planned for it. */
export const planned = hiddenField<readonly Updating[]>();
