import { hash, verify } from '@node-rs/argon2';
import { createQueue, type Queue } from '../queue.js';

/** OWASP's settings for argon2id, the library's default algorithm: 19 MiB, two passes, one lane. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

/** A hash of the same cost that no password has, so that an unknown name takes as long as any. */
const DECOY = `$argon2id$v=19$m=${COST.memoryCost},t=${COST.timeCost},p=${COST.parallelism}$${'A'.repeat(22)}$${'A'.repeat(43)}`;

// Hashing shares Node's four worker threads with the check of every token, so it gets only two.
const queues = [createQueue(), createQueue()];
let turns = 0;
const inTurn: Queue = (task) => queues[turns++ % queues.length]!(task);

/** Keyboards differ in how they encode one and the same character. */
const normal = (password: string): string => password.normalize('NFKC');

/** Hashes a password, off the main thread. */
export function hashPassword(password: string): Promise<string> {
  return inTurn(() => hash(normal(password), COST));
}

/**
 * Whether a password has the stored hash; with no hash it is wrong, after as much work. `limit` is
 * called when the check's turn has come, and runs it or refuses.
 */
export function checkPassword(
  password: string,
  stored: string | undefined,
  limit: (check: () => Promise<boolean>) => Promise<boolean>,
): Promise<boolean> {
  const check = async (): Promise<boolean> =>
    (await verify(stored ?? DECOY, normal(password))) && stored !== undefined;
  return inTurn(() => limit(check));
}
