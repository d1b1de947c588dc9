import { RespoError } from '@respo/core';
import { Journal } from '@respo/core/adapter';
import {
  EventSubscriber,
  type DataSource,
  type EntitySubscriberInterface,
  type QueryRunner,
} from 'typeorm';
import { dataSourceOf } from '../internals/members.js';
import { isUnprepared } from '../internals/take-over.js';

/** The open transaction of each query runner, with the journal's mark for it and for each savepoint. */
const transactions = new WeakMap<QueryRunner, { journal: Journal; marks: number[] }>();
const checked = new WeakSet<DataSource>();

/**
 * Turns on safe saves: `new DataSource({ subscribers: [RespoSubscriber] })`. It follows transactions,
 * so that a role change is pending again after a rollback, and gone after a commit.
 */
export class RespoSubscriber implements EntitySubscriberInterface {
  afterTransactionStart({ queryRunner }: { queryRunner: QueryRunner }): void {
    refuseSecondTypeorm(dataSourceOf(queryRunner));
    if (!this.#leads(queryRunner)) return;
    const transaction = transactions.get(queryRunner) ?? { journal: new Journal(), marks: [] };
    transaction.marks.push(transaction.journal.mark);
    transactions.set(queryRunner, transaction);
  }

  afterTransactionCommit({ queryRunner }: { queryRunner: QueryRunner }): void {
    if (this.#leads(queryRunner)) end(queryRunner, 'commit');
  }

  afterTransactionRollback({ queryRunner }: { queryRunner: QueryRunner }): void {
    if (this.#leads(queryRunner)) end(queryRunner, 'rollback');
  }

  /** A subscriber that is listed twice must not count a savepoint twice. */
  #leads(queryRunner: QueryRunner): boolean {
    return subscriberOf(dataSourceOf(queryRunner)) === this;
  }
}
EventSubscriber()(RespoSubscriber);

function end(queryRunner: QueryRunner, how: 'commit' | 'rollback'): void {
  const transaction = transactions.get(queryRunner);
  const mark = transaction?.marks.pop();
  if (how === 'rollback') transaction?.journal.rollback(mark);
  if (queryRunner.isTransactionActive) return;
  transaction?.journal.commit();
  transactions.delete(queryRunner);
}

function refuseSecondTypeorm(dataSource: DataSource): void {
  if (checked.has(dataSource)) return;
  if (dataSource.entityMetadatas.some(({ columns }) => columns.some(isUnprepared))) {
    throw new RespoError(
      'ERR_RESPO_UNSAFE_SAVE',
      'This data source comes from another copy of TypeORM than the one that respo loaded, so ' +
        'roles cannot be saved safely. Run "npm ls typeorm", and keep one copy.',
    );
  }
  checked.add(dataSource);
}

/** The data source's `RespoSubscriber`, if it has one. */
export function subscriberOf(dataSource: DataSource): RespoSubscriber | undefined {
  return dataSource.subscribers.find((subscriber) => subscriber instanceof RespoSubscriber);
}

/** The journal of the transaction that a query runner is in, if the subscriber follows it. */
export function journalOf(queryRunner: QueryRunner | undefined): Journal | undefined {
  return queryRunner && transactions.get(queryRunner)?.journal;
}
