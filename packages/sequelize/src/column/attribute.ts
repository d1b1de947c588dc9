import { RespoError } from '@respo/core';
import { cellOfNewRow, Tracker, writeCell } from '@respo/core/adapter';
import { Utils } from 'sequelize';
import { declaredCheckOf, isRespoType } from './data-type.js';
import type { Attribute, Instance, ModelClass } from '../internals/members.js';
import { RoleFilter } from './role-filter.js';
import { InstanceRoles } from './instance-roles.js';

function get(this: Instance, key: string, options?: { plain?: boolean }): unknown {
  const value = this.dataValues[key];
  if (value === undefined || isSql(value)) return value;
  const { client } = InstanceRoles.of(this, key).tracker;
  return options?.plain ? client.toJSON() : client;
}

function set(this: Instance, value: unknown, key: string): void {
  if (InstanceRoles.onEdit && isSql(value)) {
    this.dataValues[key] = value;
    return;
  }
  const defaultCell = this.constructor.getAttributes()[key]!.defaultValue as string;
  const isFirst = this.isNewRecord && value !== undefined && !Tracker.of(value);
  InstanceRoles.of(this, key).assign(isFirst ? cellOfNewRow(value, defaultCell) : value);
}

/** Whether a value is a `literal`, `fn` or `col`, which only a bulk call may write. */
export function isSql(value: unknown): boolean {
  return value instanceof Utils.SequelizeMethod && !RoleFilter.is(value);
}

const ACCESSORS = { get, set } as unknown as Pick<Attribute, 'get' | 'set'>;

/** Completes the definition of a roles attribute: NOT NULL, a default, and accessors for the client. */
export function completeAttribute(attribute: Attribute): Attribute {
  for (const name of ['get', 'set'] as const) {
    if (attribute[name] === undefined || attribute[name] === ACCESSORS[name]) continue;
    throw new RespoError(
      'ERR_RESPO_USAGE',
      `A roles attribute cannot have its own "${name}": it would get around safe saves.`,
    );
  }
  const defaultValue = writeCell(attribute.defaultValue ?? '');
  declaredCheckOf(attribute.type)!('', defaultValue);
  return { ...attribute, allowNull: attribute.allowNull ?? false, defaultValue, ...ACCESSORS };
}

/** The roles attributes of a model, each with the name of its column. */
export function roleFieldsOf(model: ModelClass): Map<string, string> {
  const attributes = Object.entries(model.getAttributes());
  return new Map(
    attributes.filter(([, { type }]) => isRespoType(type)).map(([key, { field }]) => [key, field!]),
  );
}

/** The names of the roles attributes of a model. */
export function roleKeysOf(model: ModelClass): string[] {
  return [...roleFieldsOf(model).keys()];
}
