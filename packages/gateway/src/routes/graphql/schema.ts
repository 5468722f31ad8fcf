import { buildSchema } from 'graphql';

/** The types and fields of Selenium Grid's schema, which autoscalers and dashboards query. */
export const schema = buildSchema(`
  schema { query: GridQuery }
  scalar Uri
  enum Status { UP DRAINING DOWN }

  type GridQuery { grid: Grid! sessionsInfo: Sessions! nodesInfo: Nodes! session(id: String!): Session! }
  type Grid {
    uri: Uri! version: String!
    totalSlots: Int! nodeCount: Int! maxSession: Int! sessionCount: Int! sessionQueueSize: Int!
  }
  type Sessions { sessionQueueRequests: [String]! sessions: [Session]! }
  type Nodes { nodes: [Node!]! }
  type Node {
    id: ID! uri: Uri! status: Status! sessions: [Session]! osInfo: OsInfo!
    maxSession: Int! slotCount: Int! sessionCount: Int!
    sessionTimeout: String! stereotypes: String! version: String!
  }
  type Session {
    id: String! capabilities: String! startTime: String! sessionDurationMillis: String!
    nodeId: String! uri: Uri! nodeUri: Uri! slot: Slot
  }
  type Slot { id: String! stereotype: String! lastStarted: String! }
  type OsInfo { arch: String! name: String! version: String! }
`);
