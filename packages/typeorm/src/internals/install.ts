import { wrap } from '@respo/core/adapter';
import { bindLoaded } from '../column/bind.js';
import { buildInsert, settleInsert } from '../save/insert.js';
import {
  dataSources,
  executors,
  hydrators,
  insertBuilders,
  queryRunnerOf,
  updateBuilders,
} from './members.js';
import { keepUnselected, planSave } from '../save/plan-save.js';
import { prepare } from './take-over.js';
import { roleColumnsOf } from '../column/role-column.js';
import { update } from '../save/update.js';

/** Hooks into TypeORM. Each hook leaves an entity with no roles column just as it was. */
export function install(): void {
  wrap(
    dataSources,
    'buildMetadatas',
    (original) =>
      async function () {
        await original.call(this);
        prepare(this);
      },
  );
  wrap(
    hydrators,
    'transform',
    (original) =>
      function (this: unknown, rows, alias) {
        const entities = original.call(this, rows, alias);
        for (const column of roleColumnsOf(alias.metadata)) bindLoaded(column, entities);
        return entities;
      },
  );
  wrap(
    executors,
    'recompute',
    (original) =>
      function () {
        original.call(this);
        planSave(this);
      },
  );
  wrap(
    executors,
    'updateSpecialColumnsInPersistedEntities',
    (original) =>
      function () {
        keepUnselected(this, () => original.call(this));
      },
  );
  wrap(
    insertBuilders,
    'getQuery',
    (original) =>
      function () {
        return buildInsert(this, () => original.call(this));
      },
  );
  wrap(
    insertBuilders,
    'execute',
    (original) =>
      async function () {
        const result = await original.call(this);
        settleInsert(this, queryRunnerOf(this));
        return result;
      },
  );
  wrap(
    updateBuilders,
    'execute',
    (original) =>
      function () {
        return update(this, (builder) => original.call(builder));
      },
  );
}
