import { RespoClient } from '@respo/core';
import { compilePolicy } from '@respo/core/compiler';
import { respoModel } from './respo-model.js';

const compiled = compilePolicy('permissions: [a.b]\nroles: [{ name: c, permissions: [a.b] }]');
const roles = new RespoClient('pro_user,c');
document.body.textContent = [
  roles.hasPermission('post.create', respoModel),
  roles.hasPermission('user.update', respoModel),
  roles.hasPermission('a.b', compiled),
].join();
