/** Each peer's package, and what a program imports from it to make a check. */
export const PEERS = {
  'permix 3': { from: 'permix-3', imports: 'createPermix' },
  'better-auth': { from: 'better-auth', path: '/plugins/access', imports: 'createAccessControl' },
  CASL: { from: '@casl/ability', imports: 'createMongoAbility' },
  'permix 4': { from: 'permix', imports: 'createPermix' },
  accesscontrol: { from: 'accesscontrol', imports: 'AccessControl' },
  casbin: { from: 'casbin', imports: 'newEnforcer, newModelFromString' },
};

/** All that race, in the order of the tables. */
export const LIBRARIES = ['respo', 'Set.has', ...Object.keys(PEERS)];

/** The name of the peer with the lowest median, among the figures of one measure. */
export function fastestPeer(figures) {
  const peers = Object.keys(PEERS).filter((peer) => peer in figures);
  return peers.reduce((a, b) => (figures[b].median < figures[a].median ? b : a));
}
