/** The run on TypeORM's other major version is also that on Drizzle's. */
export const VERSION = process.env.RESPO_TYPEORM === '0.3' ? '1.0' : '0.45';

export const DRIVERS = {
  '': { sqlite: 'libsql', postgres: 'node-postgres', mysql: 'mysql2' },
  ' with its other drivers': { sqlite: 'better-sqlite3', postgres: 'postgres-js' },
};

/** For each set of drivers, by name: what `make` gives for it, with its `drivers`. */
export function drizzleApps(make) {
  return Object.fromEntries(
    Object.entries(DRIVERS).map(([suffix, drivers]) => [
      `Drizzle ${VERSION}${suffix}`,
      Object.assign((database, options) => make(drivers[database.kind])(database, options), {
        drivers,
      }),
    ]),
  );
}
