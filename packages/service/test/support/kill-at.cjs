// For `--require`: kills the process as it is about to send the statement that KILL_AT matches.
const runners = [
  require('typeorm/driver/better-sqlite3/BetterSqlite3QueryRunner').BetterSqlite3QueryRunner,
  require('typeorm/driver/postgres/PostgresQueryRunner').PostgresQueryRunner,
];

for (const { prototype } of runners) {
  const { query } = prototype;
  prototype.query = function (sql, ...rest) {
    if (new RegExp(process.env.KILL_AT).test(sql)) process.kill(process.pid, 'SIGKILL');
    return query.call(this, sql, ...rest);
  };
}
