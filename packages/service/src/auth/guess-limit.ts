import rateLimit, { normalizeIP } from '@fastify/rate-limit';
import fastify, { type FastifyRequest } from 'fastify';
import { Problem } from '../problem.js';
import { checkPassword } from './passwords.js';

const WINDOW_MS = 15 * 60_000;

/** What wrong passwords are counted by. */
interface Guesser {
  readonly name: string;
  readonly address: string;
}

/** Checks a password that a request offers for a name. Throws 429 after too many wrong ones. */
export type Guess = (
  request: FastifyRequest,
  guesser: Guesser,
  password: string,
  hash: string | undefined,
) => Promise<boolean>;

/** Counts wrong passwords in this process: for a name from an address, and for each of the two. */
export async function limitGuesses(): Promise<Guess> {
  // On an instance of its own, no allow list or store of the host application applies to it.
  const owner = fastify();
  await owner.register(rateLimit, { global: false });
  // `cache`, the number of counters kept, works here too, though the library's types omit it.
  const common = { timeWindow: WINDOW_MS, cache: 50_000 };
  const guessers = new WeakMap<FastifyRequest, Guesser>();
  const name = (request: FastifyRequest): string => guessers.get(request)!.name;
  const address = (request: FastifyRequest): string => normalizeIP(guessers.get(request)!.address);
  const limits = [
    { max: 10, keyGenerator: (request: FastifyRequest) => `${address(request)} ${name(request)}` },
    { max: 100, keyGenerator: address },
    { max: 100, keyGenerator: name },
  ].map((limit) => owner.createRateLimit({ ...limit, ...common }));

  async function refuseIfSpent(request: FastifyRequest): Promise<void> {
    for (const limit of limits) {
      const state = await limit(request, { increment: false });
      if (state.isAllowed || !state.isExceeded) continue;
      const minutes = Math.ceil(state.ttlInSeconds / 60);
      throw new Problem(429, `Too many wrong passwords. Try again in ${minutes} min.`, {
        'retry-after': String(state.ttlInSeconds),
      });
    }
  }

  return async (request, guesser, password, hash) => {
    guessers.set(request, guesser);
    await refuseIfSpent(request);
    // Counted again when its turn comes: a burst of wrong ones is cut short, one of right ones is not.
    return checkPassword(password, hash, async (check) => {
      await refuseIfSpent(request);
      await Promise.all(limits.map((limit) => limit(request)));
      const right = await check();
      if (right) await Promise.all(limits.map((limit) => limit(request, { refund: true })));
      return right;
    });
  };
}
