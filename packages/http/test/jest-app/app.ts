import { Controller, Get, Injectable, Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { definePolicy } from '@respo/core/compiler';
import { createDecorators, RespoGuard, RespoModule, type GuardOptions } from '@respo/http/nest';

const model = definePolicy({
  permissions: ['user.read'],
  roles: [{ name: 'admin', permissions: ['user.read'] }],
});
const { RequirePermission } = createDecorators(model);

@Injectable()
export class Users {
  find(name?: string) {
    return name ? { roles: name === 'ada' ? 'admin' : '' } : undefined;
  }
}

@Module({ providers: [Users], exports: [Users] })
class UsersModule {}

@Controller()
class UsersController {
  // Injected by its type alone, which takes the metadata that only `tsc` emits.
  constructor(private readonly users: Users) {}

  @Get()
  @RequirePermission('user.read')
  get() {
    return this.users.find('ada');
  }
}

/** Starts the application, sends a request with each set of headers, and returns the statuses. */
export async function statuses(
  getUserFrom: (users: Users) => GuardOptions['getUser'],
  ...requests: Record<string, string>[]
) {
  const respo = RespoModule.forRootAsync({
    imports: [UsersModule],
    inject: [Users],
    useFactory: (users: Users) => ({ model, getUser: getUserFrom(users) }),
  });
  const testing = await Test.createTestingModule({
    imports: [UsersModule, respo],
    controllers: [UsersController],
    providers: [{ provide: APP_GUARD, useClass: RespoGuard }],
  }).compile();
  const app = testing.createNestApplication({ forceCloseConnections: true });
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const answers = await Promise.all(requests.map((headers) => fetch(url, { headers })));
  await app.close();
  return answers.map(({ status }) => status);
}
