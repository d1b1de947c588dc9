import { compilePolicy } from '@respo/core/compiler';
import { readFileSync } from 'node:fs';

/** The manual's policy: default < pro_user < admin (once `staff`), and auditor apart. */
export const model = compilePolicy(
  readFileSync(`${__dirname}/../../../../docs/examples/respo.yml`),
);
