import { ModulesContainer } from '@nestjs/core';
import { checkOptions, usageError } from '../usage.js';
import { RespoDecider } from './decider.js';
import { noteProvidedGuard, RespoGuard, START_CHECK } from './guard.js';
import type { AsyncGuardOptions, DynamicModule, GuardOptions } from './options.js';
import { StartCheck } from './start/check.js';

/**
 * Provides `RespoGuard` to the whole application. Import it once, in the root module.
 * @example
 * const imports = [RespoModule.forRoot({ model, getUser: (request) => findUser(request) })];
 */
export class RespoModule {
  /** With options that need no provider. */
  static forRoot<User extends object, Role extends string, Permission extends string>(
    options: GuardOptions<User, Role, Permission>,
  ): DynamicModule {
    return RespoModule.forRootAsync({ useFactory: () => options });
  }

  /** With options made from other providers, such as the repository that `getUser` reads. */
  static forRootAsync<User extends object, Role extends string, Permission extends string>(
    options: AsyncGuardOptions<User, Role, Permission>,
  ): DynamicModule {
    checkOptions('forRootAsync', options, {
      imports: 'value',
      inject: 'value',
      useFactory: 'function',
      requireDemand: 'boolean',
    });
    const { imports = [], inject = [], useFactory, requireDemand } = options;
    if (!useFactory) throw usageError('forRootAsync needs "useFactory".');
    return {
      module: RespoModule,
      global: true,
      imports,
      providers: [
        {
          provide: START_CHECK,
          inject: [ModulesContainer],
          useFactory: (modules: ModulesContainer) => new StartCheck(modules, requireDemand),
        },
        {
          provide: RespoDecider,
          inject: [START_CHECK, ...inject],
          async useFactory(check: StartCheck, ...injected: unknown[]) {
            const made = await useFactory(...injected);
            const decider = new RespoDecider(made);
            check.use(made, decider);
            return decider;
          },
        },
        RespoGuard,
        {
          provide: noteProvidedGuard,
          inject: [RespoGuard, RespoDecider],
          useFactory: noteProvidedGuard,
        },
      ],
      exports: [START_CHECK, RespoDecider, RespoGuard],
    };
  }
}
