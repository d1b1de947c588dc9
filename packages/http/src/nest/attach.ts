import { UseGuards } from '@nestjs/common';
import type { Demand } from '../gate/demand.js';
import { RespoDemandGuard, RespoGuard } from './guard.js';
import { markNoHandler } from './internals.js';
import { addDemands } from './metadata.js';

const ANCHOR = '~respo';

/** Puts demands on a class or a method's function, with the guard that enforces them. */
export function attach(demands: readonly Demand[], target: object): void {
  addDemands(demands, target);
  UseGuards(RespoDemandGuard)(target as () => void);
}

/**
 * Gives a class an empty method that is no handler, and names both guards on it. Nest makes, for a
 * module, only the guards that its classes name as it scans them. This way there is a `RespoGuard`
 * for `overrideGuard` to replace, and a guard for an override that inherits its demand after the scan.
 */
export function anchorGuards(prototype: object): void {
  if (ANCHOR in prototype) return;
  const descriptor = { value: (): void => {}, configurable: true, writable: true };
  UseGuards(RespoGuard, RespoDemandGuard)(prototype, ANCHOR, descriptor);
  markNoHandler(descriptor.value);
  Object.defineProperty(prototype, ANCHOR, descriptor);
}
