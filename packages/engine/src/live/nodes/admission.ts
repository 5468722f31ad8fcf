import type { NodeDescription } from '@wdgrid/proto';
import { isId } from '@wdgrid/webdriver';
import { MAX_EVENT_BYTES } from '../../state/format.js';

const MAX_SLOTS = 100_000;

/** A node that this grid will never accept as it is. */
export class NodeRejectedError extends Error {
  override readonly name = 'NodeRejectedError';
}

/** Throws `NodeRejectedError` unless the log can take this description of a node. */
export function checkDescription(node: NodeDescription | undefined): asserts node is NodeDescription {
  if (!node || !isId(node.nodeId))
    throw new NodeRejectedError('The node did not say who it is, in at most 256 characters');
  if (node.team !== undefined && !isId(node.team))
    throw new NodeRejectedError('The node is reserved for a team without a proper name');
  if (node.slotGroups.reduce((sum, { count }) => sum + count, 0) > MAX_SLOTS)
    throw new NodeRejectedError(`The node has more slots than the limit of ${MAX_SLOTS}`);
  if (Buffer.byteLength(JSON.stringify(node)) > MAX_EVENT_BYTES)
    throw new NodeRejectedError(
      `The node's stereotypes are larger than the limit of ${MAX_EVENT_BYTES} bytes`,
    );
}
