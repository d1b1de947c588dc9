name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: '17 5 * * 1'
  workflow_dispatch:

permissions:
  contents: read

jobs:
  ci:
    name: Node ${{ matrix.node }}, ${{ matrix.postgres }}, ${{ matrix.mysql }}
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { node: 20, postgres: 'postgres:15', mysql: 'mariadb:10.11' }
          - { node: 22, postgres: 'postgres:17', mysql: 'mysql:8.0' }
          - { node: 24, postgres: 'postgres:17', mysql: 'mysql:8.4' }
    services:
      postgres:
        image: ${{ matrix.postgres }}
        env:
          POSTGRES_DB: test
          POSTGRES_HOST_AUTH_METHOD: trust
        ports: ['5432:5432']
        options: >-
          --health-cmd "pg_isready -h 127.0.0.1" --health-interval 5s --health-retries 20
      mysql:
        image: ${{ matrix.mysql }}
        env:
          MYSQL_DATABASE: test
          MYSQL_ALLOW_EMPTY_PASSWORD: 'yes'
        ports: ['3306:3306']
        options: >-
          --health-cmd "mysqladmin ping -h 127.0.0.1" --health-interval 5s --health-retries 20
    env:
      POSTGRES_URL: postgres://postgres@127.0.0.1:5432/test
      MYSQL_URL: mysql://root@127.0.0.1:3306/test
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
          cache-dependency-path: '**/package-lock.json'
      - run: bash .ci/run

  windows:
    name: Windows, core and the command
    if: github.event_name != 'schedule'
    runs-on: windows-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
          cache-dependency-path: '**/package-lock.json'
      # These tests need no server, and only one of the native drivers.
      - run: npm run set-up -- tools
      - run: npm rebuild better-sqlite3
        working-directory: test
      - run: node test/node_modules/mocha/bin/mocha.js --exit --forbid-only --recursive packages/core/test packages/cli/test

  from-git:
    name: All that starts from a clone
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm run test:git

  # The adapters patch their ORMs, so a new release of one can break them with no commit of ours.
  newest-orms:
    name: The adapters on the newest TypeORM and Sequelize 6
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    services:
      postgres:
        image: postgres:17
        env:
          POSTGRES_DB: test
          POSTGRES_HOST_AUTH_METHOD: trust
        ports: ['5432:5432']
        options: >-
          --health-cmd "pg_isready -h 127.0.0.1" --health-interval 5s --health-retries 20
      mysql:
        image: mariadb:10.11
        env:
          MYSQL_DATABASE: test
          MYSQL_ALLOW_EMPTY_PASSWORD: 'yes'
        ports: ['3306:3306']
        options: >-
          --health-cmd "mysqladmin ping -h 127.0.0.1" --health-interval 5s --health-retries 20
    env:
      POSTGRES_URL: postgres://postgres@127.0.0.1:5432/test
      MYSQL_URL: mysql://root@127.0.0.1:3306/test
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
          cache: npm
          cache-dependency-path: '**/package-lock.json'
      - run: npm update typeorm sequelize sequelize-typescript
        working-directory: test
      - run: npm ls typeorm sequelize sequelize-typescript
        working-directory: test
      - run: npm run test:full -- test/adapters packages/sequelize/test
