import type { FastifyRequest } from 'fastify';
import { Type } from 'typebox';
import { refuseCrossSiteWrite } from '../auth/cross-site.js';
import { Field } from '../fields.js';
import type { Access } from '../http/access.js';
import type { App } from '../http/app.js';
import { problemOf, sendProblem } from '../http/errors.js';
import type { Service } from '../service.js';
import { failedLogoutPage, loggedInPage, loginPage, PAGE_HEADERS } from './session-page.js';
import { exactly } from './shapes.js';

const tags = ['Login'];
const toPage = { 303: Type.Null({ description: 'On to the login page' }) };

/** The login page, and the routes that set and end its cookie. */
export function sessionRoutes(app: App, { prefix }: Service, access: Access): void {
  const page = `${prefix}/session`;

  const errorHandler = showErrorOn((message, request) => {
    const typed = (request.body as { username?: unknown } | null | undefined)?.username;
    return loginPage(prefix, message, typeof typed === 'string' ? typed : '');
  });

  const show = {
    tags,
    operationId: 'showLoginPage',
    summary: 'The login page',
    produces: ['text/html'],
    response: { 200: Type.String({ description: 'The form, or who is logged in' }) },
  };
  app.get('/session', { schema: show, errorHandler }, async (request, reply) => {
    const user = await access.sessions.user(request);
    reply.headers(PAGE_HEADERS);
    return user ? loggedInPage(prefix, user) : loginPage(prefix);
  });

  const begin = {
    tags,
    operationId: 'beginSession',
    summary: 'Get a cookie',
    description: 'The cookie works in place of a token.',
    consumes: ['application/x-www-form-urlencoded', 'application/json'],
    body: exactly({ username: Field.text, password: Field.password }),
    response: toPage,
  };
  app.post('/session', { schema: begin, errorHandler }, async (request, reply) => {
    refuseCrossSiteWrite(request);
    const user = await access.logIn(request, request.body.username, request.body.password);
    await access.sessions.begin(reply, user);
    return reply.redirect(page, 303);
  });

  const end = { tags, operationId: 'endSession', summary: 'End the cookie', response: toPage };
  // The login form would suggest that the logout had worked.
  const onFailure = showErrorOn((message) => failedLogoutPage(prefix, message));
  app.post('/session/end', { schema: end, errorHandler: onFailure }, async (request, reply) => {
    refuseCrossSiteWrite(request);
    await access.sessions.end(reply);
    return reply.redirect(page, 303);
  });
}

/** An error handler that gives a browser a page with the reason, and a program the usual problem. */
function showErrorOn(
  render: (message: string, request: FastifyRequest) => string,
): typeof sendProblem {
  return (error, request, reply) => {
    if (!request.headers.accept?.includes('text/html')) return sendProblem(error, request, reply);
    const { status, headers, message } = problemOf(error, request);
    reply.code(status).headers(headers).headers(PAGE_HEADERS).send(render(message, request));
  };
}
