import { ForbiddenException, UnauthorizedException } from '@nestjs/common';
import { challengeOf, PROBLEM_TYPE, problemOf, type Denial } from '../denial.js';
import type { ExecutionContext, GuardOptions } from './options.js';

/** Express's response, or Fastify's reply, which has no `json`. */
interface Outgoing {
  header(name: string, value: string): unknown;
  send(body: unknown): unknown;
  json?(body: unknown): unknown;
}

/** What the guard throws for a denial, so that the application's exception filters see it. */
export async function exceptionFor(
  denial: Denial<object>,
  request: object,
  context: ExecutionContext,
  options: GuardOptions<object>,
): Promise<Error> {
  // A GraphQL answer may hold other fields too, so its status and headers are not ours to set.
  const response =
    context.getType() === 'http' ? context.switchToHttp().getResponse<Outgoing>() : undefined;
  const challenge = challengeOf(denial, request);
  if (challenge) response?.header('www-authenticate', challenge);
  const own = await options.onDenied?.(denial, request, context);
  if (own instanceof Error) return own;

  const Exception = denial.status === 401 ? UnauthorizedException : ForbiddenException;
  if (!response) return new Exception(denial.detail);
  const problem = problemOf(denial);
  labelWhenSent(response, problem);
  // Nest would take the message from the body, which has none, and fall back on the name of the class.
  return Object.assign(new Exception(problem), { message: denial.detail });
}

/**
 * Sets the content type only as this very body is sent. Set any earlier, Nest 11 replaces it and
 * logs a warning, and it would be wrong for whatever a filter sends in its place.
 */
function labelWhenSent(response: Outgoing, problem: object): void {
  const method = response.json ? 'json' : 'send';
  const original = response[method]!.bind(response);
  response[method] = (body) => {
    if (body !== problem) return original(body);
    response.header('content-type', PROBLEM_TYPE);
    return response.send(JSON.stringify(problem));
  };
}
