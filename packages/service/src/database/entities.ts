import type { RespoClient } from '@respo/core';
import { RespoColumn } from '@respo/typeorm';
import { Column, Entity, ForeignKey, Index, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

/** A group of users: a team, or a customer. */
@Entity('respo_accounts')
export class Account {
  @PrimaryGeneratedColumn({ type: 'integer' })
  id!: number;

  @Column('text')
  name!: string;

  @Index('respo_accounts_name_key', { unique: true })
  @Column('text', { name: 'name_key' })
  nameKey!: string;
}

/** Someone who can log in. */
@Entity('respo_users')
export class User {
  @PrimaryGeneratedColumn({ type: 'integer' })
  id!: number;

  @Column('text')
  username!: string;

  @Index('respo_users_name_key', { unique: true })
  @Column('text', { name: 'name_key' })
  nameKey!: string;

  @Column('text', { name: 'full_name', nullable: true })
  fullName!: string | null;

  @Column('boolean')
  active!: boolean;

  @Index('respo_users_account_id')
  @ForeignKey(() => Account, { name: 'respo_users_account' })
  @Column('integer', { name: 'account_id' })
  accountId!: number;

  @RespoColumn()
  roles!: RespoClient;

  @Column('text', { name: 'password_hash' })
  passwordHash!: string;

  /** Random, and new with each password. Tokens and cookies carry it, and end when it changes. */
  @Column('text')
  stamp!: string;

  /** The names as a search compares them. Empty in a row that release 0.1 has added since. */
  @Column('text', { name: 'search_key', nullable: true, select: false })
  searchKey?: string | null;
}

/** One change of a user's roles. It has no foreign key, so that it outlasts both users. */
@Entity('respo_role_changes')
@Index('respo_role_changes_user_id', ['userId', 'id'])
export class RoleChange {
  @PrimaryGeneratedColumn({ type: 'integer' })
  id!: number;

  @Column('integer', { name: 'user_id' })
  userId!: number;

  /** Who made it, or `null` for the command. */
  @Column('integer', { name: 'by_id', nullable: true })
  byId!: number | null;

  /** In UTC, as ISO 8601. */
  @Column('text')
  at!: string;

  @Column('simple-array')
  added!: string[];

  @Column('simple-array')
  removed!: string[];
}

/** The key that signs tokens and cookies. */
@Entity('respo_signing_keys')
export class SigningKey {
  @PrimaryColumn('text')
  id!: string;

  @Column('text', { name: 'private_jwk' })
  privateJwk!: string;
}

/** A cookie whose owner logged out, kept until it would have expired. */
@Entity('respo_ended_sessions')
export class EndedSession {
  @PrimaryColumn('text')
  id!: string;

  /** In seconds since 1970. */
  @Column('bigint', { name: 'expires_at' })
  expiresAt!: number;
}
