import { DiscoveryModule, DiscoveryService } from '@nestjs/core';
import { checkOptions, usageError } from '../usage.js';
import { RespoDecider } from './decider.js';
import { RespoGuard } from './guard.js';
import type { AsyncGuardOptions, DynamicModule, GuardOptions } from './options.js';
import { RouteCheck } from './route-check.js';

/** Provides `RespoGuard` to the whole application. Import it once, in the root module. */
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
    });
    const { imports = [], inject, useFactory } = options;
    if (!useFactory) throw usageError('forRootAsync needs "useFactory".');
    return {
      module: RespoModule,
      global: true,
      imports: [DiscoveryModule, ...imports],
      providers: [
        {
          provide: RespoDecider,
          inject,
          useFactory: async (...injected: unknown[]) =>
            new RespoDecider(await useFactory(...injected)),
        },
        {
          provide: RouteCheck,
          inject: [DiscoveryService, RespoDecider],
          useFactory: (discovery: DiscoveryService, decider: RespoDecider) =>
            new RouteCheck(discovery, decider.options.model),
        },
        RespoGuard,
      ],
      exports: [RespoDecider, RespoGuard],
    };
  }
}
