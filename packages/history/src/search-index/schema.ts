/** No release needs to read another's index, so this may change freely. */
export const SCHEMA = `
CREATE TABLE progress (json TEXT NOT NULL);

-- \`entry\` and \`explanation\` are JSON. The other columns repeat parts of \`entry\`, to be searched.
CREATE TABLE sessions (
  id INTEGER PRIMARY KEY,
  request_id TEXT NOT NULL, session_id TEXT, requested_at INTEGER NOT NULL,
  end_offset INTEGER, end_index INTEGER,
  name TEXT NOT NULL, lower_name TEXT NOT NULL, build TEXT NOT NULL, tags TEXT NOT NULL,
  team INTEGER NOT NULL, browser INTEGER NOT NULL, node INTEGER NOT NULL, ending INTEGER NOT NULL,
  -- The first letter of its outcome, and of the outcome that counts in a report.
  outcome TEXT NOT NULL, counts_as TEXT NOT NULL,
  revision INTEGER NOT NULL, signature INTEGER,
  entry TEXT NOT NULL, explanation TEXT
);
CREATE INDEX by_request ON sessions (request_id);
CREATE INDEX by_session ON sessions (session_id);
-- A search for a part of a name reads all of this one, and nothing else, so it is kept narrow.
CREATE INDEX by_end ON sessions (end_offset, end_index, team, outcome, ending, browser, node, lower_name, tags);
CREATE INDEX by_name ON sessions (name, counts_as, requested_at, team, browser, node, signature) WHERE name != '';
CREATE INDEX by_build ON sessions (build, counts_as, requested_at, team) WHERE build != '';
CREATE INDEX failures ON sessions (name, requested_at, team) WHERE counts_as = 'f' AND name != '';
CREATE INDEX unexplained ON sessions (id) WHERE counts_as = 'f' AND explanation IS NULL;

-- Texts that many sessions share: teams, browsers, nodes, endings and signatures.
CREATE TABLE terms (id INTEGER PRIMARY KEY, json TEXT NOT NULL UNIQUE, lower TEXT NOT NULL);

CREATE TABLE builds (
  name TEXT NOT NULL, team INTEGER NOT NULL, json TEXT NOT NULL, since INTEGER NOT NULL, PRIMARY KEY (name, team)
) WITHOUT ROWID;
CREATE INDEX builds_by_time ON builds (since);

-- Where a session's traces are. Session 0 has the gaps that may concern any.
CREATE TABLE trace_spans (
  session INTEGER NOT NULL, part INTEGER NOT NULL, until INTEGER NOT NULL, spans TEXT NOT NULL,
  PRIMARY KEY (session, part)
) WITHOUT ROWID;
CREATE INDEX spans_by_part ON trace_spans (part, until);

-- The state before an offset, deflated, and the latest time of any event in it.
CREATE TABLE checkpoints (offset INTEGER PRIMARY KEY, time INTEGER NOT NULL, state BLOB NOT NULL);
CREATE INDEX checkpoints_by_time ON checkpoints (time);

-- Slots in use and queued requests, for each few seconds in which they changed: their peaks, and where they ended.
CREATE TABLE load (
  time INTEGER PRIMARY KEY, peak_used INTEGER NOT NULL, peak_queued INTEGER NOT NULL,
  used INTEGER NOT NULL, queued INTEGER NOT NULL
);
`;
