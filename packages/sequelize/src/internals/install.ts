import { textLiteral, wrap } from '@respo/core/adapter';
import { DataTypes, literal, type Sequelize } from 'sequelize';
import { completeAttribute } from '../column/attribute.js';
import { isRespoType, RESPO } from '../column/data-type.js';
import { dialectOf } from '../column/dialect.js';
import { generatorOf, models, queriesOf, sequelizes, type Generator } from './members.js';
import { prepareModel } from './take-over.js';
import { renderFilters } from '../query/render-filters.js';
import { guardSaves } from '../save/instance-writes.js';
import { followTransactions } from '../save/transactions.js';

const prepared = new WeakSet<Sequelize>();

/** Adds the type to Sequelize. Nothing else changes until a model or a migration uses it. */
export function install(): void {
  Object.assign(DataTypes, { RESPO });
  wrap(
    sequelizes,
    'normalizeAttribute',
    (original) =>
      function (given) {
        const attribute = original.call(this, given);
        if (!isRespoType(attribute.type)) return attribute;
        prepareConnection(this);
        return completeAttribute(attribute);
      },
  );
  wrap(
    models,
    'init',
    (original) =>
      function (...args) {
        const result = original.apply(this, args);
        prepareModel(this);
        return result;
      },
  );
}

function prepareConnection(sequelize: Sequelize): void {
  if (prepared.has(sequelize)) return;
  const dialect = dialectOf(sequelize);
  prepared.add(sequelize);
  guardSaves(queriesOf(sequelize));
  followTransactions(queriesOf(sequelize));
  renderFilters(generatorOf(sequelize), dialect);
  if (dialect === 'mysql') keepTextDefaults(generatorOf(sequelize));
}

/** Sequelize drops the default of a column whose type is spelt `TEXT`; MySQL takes one as an expression. */
function keepTextDefaults(generator: Generator): void {
  wrap(generator, 'attributeToSQL', (original) => (attribute, options) => {
    if (!isRespoType(attribute.type)) return original.call(generator, attribute, options);
    const defaultValue = literal(`(${textLiteral('mysql', attribute.defaultValue as string)})`);
    return original.call(generator, { ...attribute, type: 'text', defaultValue }, options);
  });
}
