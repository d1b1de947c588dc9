import { STATUS_CODES } from 'node:http';
import { RespoError, type RespoErrorCode } from '@respo/core';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { Problem } from '../problem.js';
import { BODY_LIMIT } from './input.js';

/** The library's errors that a request's own input causes. */
const STATUSES: Partial<Record<RespoErrorCode, number>> = {
  ERR_RESPO_UNKNOWN_ROLE: 400,
  ERR_RESPO_UNKNOWN_PERMISSION: 400,
  ERR_RESPO_CONSTRAINT: 409,
};

/** Fastify's errors whose own message does not say what would be right. */
const DETAILS: Record<string, string> = {
  FST_ERR_CTP_BODY_TOO_LARGE: `The body is too large: the limit is ${BODY_LIMIT} bytes.`,
  FST_ERR_CTP_INVALID_MEDIA_TYPE: 'The Content-Type of the body must be application/json.',
};

/** What to tell the client about an error. One that is not the client's fault is logged. */
export function problemOf(error: Error, request: FastifyRequest): Problem {
  const problem = translate(error);
  if (problem.status >= 500) request.log.error({ err: problem.cause }, problem.message);
  return problem;
}

/** Answers any error as `application/problem+json`. */
export function sendProblem(error: Error, request: FastifyRequest, reply: FastifyReply): void {
  const { status, message, headers } = problemOf(error, request);
  const body = { type: 'about:blank', title: STATUS_CODES[status], status, detail: message };
  reply.code(status).headers(headers).type('application/problem+json').send(JSON.stringify(body));
}

function translate(error: Error): Problem {
  if (error instanceof Problem) return error;
  const { code, statusCode } = error as FastifyError;
  const status = (error instanceof RespoError ? STATUSES[error.code] : statusCode) ?? 500;
  if (status >= 400 && status < 500) return new Problem(status, DETAILS[code] ?? error.message);
  return new Problem(500, 'The service failed. Its log says why.', {}, { cause: error });
}
