import type { Findings } from '@respo/core/adapter';
import type { Conversion } from '../table/engine.js';
import type { Survey } from '../table/survey.js';

/** All that `respo audit` has to say. */
export interface Report extends Survey<Findings> {
  /** Absent for a `TEXT` column of cells. Another text type has one, but may do without. */
  readonly conversion: Conversion | undefined;
}
