import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { usageError } from '../failure.js';

/** Loads the first of these packages that the project has, or that is installed beside the command. */
export function loadDriver<Drivers extends object>(
  ...names: (keyof Drivers & string)[]
): Partial<Drivers> {
  for (const from of [resolve('package.json'), __filename].map((path) => createRequire(path))) {
    for (const name of names) {
      try {
        from.resolve(name);
      } catch {
        continue;
      }
      return { [name]: from(name) as unknown } as Partial<Drivers>;
    }
  }
  throw usageError(
    `This database needs the package ${names.join(' or ')}, which the project lacks. Run "npm install ${names[0]}".`,
  );
}
