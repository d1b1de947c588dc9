// Nest runs a class's guards first, and those of one place from the lowest line up. So a demand may be checked
// before the guard that signs the user in. It cannot be moved behind the other guards, since those may count on
// it to keep strangers out and to set `request.user`. Instead they get a turn before a 401 is final.
import { Logger, type CanActivate, type Type } from '@nestjs/common';
import { ContextIdFactory, type ModuleRef } from '@nestjs/core';
import type { ExecutionContext } from './options.js';

const told = new WeakSet<object>();

/** The guards that Nest has yet to run for a call, one of which may sign a user in. */
export class LateLogin {
  constructor(
    private readonly guards: readonly unknown[],
    private readonly module: ModuleRef,
    private readonly context: ExecutionContext,
  ) {}

  /** Runs them until there is a user. Their verdicts count later, when Nest runs them itself. */
  async attempt(request: { user?: unknown }): Promise<void> {
    try {
      for (const guard of this.guards) {
        const instance =
          typeof guard === 'function'
            ? await this.module.resolve(
                guard as Type<CanActivate>,
                ContextIdFactory.getByRequest(request),
              )
            : (guard as CanActivate);
        const verdict = await instance.canActivate(this.context);
        // An Observable does its work once it is read.
        if (typeof verdict === 'object') await verdict.forEach(() => {});
        if (!verdict || request.user) return;
      }
    } catch {
      // A login has refused, or a guard has missed the user that it counts on. The 401 stands.
    }
  }

  /** Says, once for each handler, how to spare the login its second run. */
  advise(): void {
    const handler = this.context.getHandler();
    if (told.has(handler)) return;
    told.add(handler);
    new Logger('RespoModule').warn(
      `${this.context.getClass().name}.${handler.name}: the guard that signs the user in comes after ` +
        'the demand, and so runs twice. Name both in their order: @UseGuards(LoginGuard, RespoGuard).',
    );
  }
}
