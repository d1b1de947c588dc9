export { modelCheck, type CellCheck } from './column/check.js';
export { chooseColumn, type ColumnOption } from './column/choose-column.js';
export { beganBlank, cellOfNewRow, readCell, takesDefault, writeCell } from './column/codec.js';
export { expectedOf, isClassInstance, isSameRoles, type Expected } from './column/expected.js';
export { hiddenField, type HiddenField } from './column/hidden-field.js';
export { loadedFrom, loaderOf, mayBeStale } from './column/loaded.js';
export { isSameKey, requireSameDatabase } from './column/row-key.js';
export { Tracker, type CellSave, type Written } from './column/tracker.js';
export { wrap } from './internals/wrap.js';
export { rethrowAssertion, type SqlNames } from './query/assertion.js';
export { withCapacity } from './query/capacity.js';
export { audit, auditTally, type Findings, type RoleAudit } from './query/audit/audit.js';
export type { Tally } from './query/audit/groups.js';
export { impactTally, type Impact } from './query/audit/impact.js';
export { changeRolesIn } from './query/change/change-roles.js';
export type { ChangeOptions, RolesChange } from './query/change/request.js';
export type { ChangedRoles } from './query/change/rules.js';
export { permissionCondition, roleCondition } from './query/conditions.js';
export { createIndex, indexName } from './query/create-index.js';
export { withoutRole, withRole } from './query/edit-sql.js';
export { grantOrRevoke } from './query/grant.js';
export { KeySql } from './query/key-sql.js';
export { queued } from './query/queue.js';
export { repair, type RepairOptions } from './query/repair.js';
export {
  groupable,
  isBound,
  isOneOf,
  keyLiteral,
  postgresNames,
  textLiteral,
  type Dialect,
  type Sql,
} from './query/sql.js';
export {
  mysqlLockClause,
  type CellGroup,
  type Key,
  type KeyedCell,
  type Page,
  type RequiredRow,
  type Rows,
  type Table,
} from './query/table.js';
export { checkWhere, refuseWhere } from './query/where.js';
export { Journal, recorder } from './save/journal.js';
export { preconditionOf, type Precondition } from './save/loaded-value.js';
export { approveOverwrites, type Approval, type Overwrite } from './save/overwrite.js';
export { saveRow } from './save/save-row.js';
export { followFailure, followSuccess, type Session } from './save/statements.js';
