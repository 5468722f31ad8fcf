import { Contents, type HttpRequest, type HttpResponse, jsonResponse, textResponse } from '@wdgrid/http';
import { MAX_JSON_BYTES, objectOf, readJsonBody } from '@wdgrid/webdriver';
import {
  type DocumentNode,
  execute,
  GraphQLError,
  Kind,
  parse,
  type SelectionSetNode,
  validate,
} from 'graphql';
import type { Gateway } from '../../gateway.js';
import type { NodesFor } from '../../views/published-nodes.js';
import { queuedFor } from '../../views/team-use.js';
import { rootOf } from './root.js';
import { schema } from './schema.js';

/** The standard introspection query stays within all three. */
const MAX_TOKENS = 2_000;
const MAX_FIELDS = 500;
const MAX_DEPTH = 25;

/** Failures have the status and shape that Selenium Grid gives them. */
export async function answer(
  request: HttpRequest,
  { grid, version, callerOf }: Gateway,
  uri: string,
  nodesFor: NodesFor,
): Promise<HttpResponse> {
  const body = await readJsonBody(Contents.toBytes(request, MAX_JSON_BYTES));
  const { query, variables } = objectOf(body);
  if (typeof query !== 'string') return textResponse('Unable to find query', 500);

  let document: DocumentNode;
  try {
    document = parse(query, { maxTokens: MAX_TOKENS });
    checkCost(document);
  } catch (error) {
    if (error instanceof GraphQLError) return jsonResponse([error], 500);
    throw error;
  }
  const errors = validate(schema, document);
  if (errors.length > 0) return jsonResponse(errors, 500);

  const nodes = await nodesFor(request);
  const rootValue = rootOf(queuedFor(callerOf(request), grid.state), nodes, { uri, version });
  return jsonResponse(await execute({ schema, document, rootValue, variableValues: objectOf(variables) }));
}

/** Counts with fragments written out, since a few of those can stand for any number of fields. */
function checkCost({ definitions }: DocumentNode): void {
  const fragments = new Map(
    definitions.flatMap((node) => (node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node]] : [])),
  );
  let count = 0;
  const visit = (selectionSet: SelectionSetNode | undefined, depth: number) => {
    if (depth > MAX_DEPTH)
      throw new GraphQLError(`The query is nested deeper than the limit of ${MAX_DEPTH}`);
    for (const selection of selectionSet?.selections ?? []) {
      if (++count > MAX_FIELDS)
        throw new GraphQLError(`The query has more fields than the limit of ${MAX_FIELDS}`);
      visit(
        (selection.kind === Kind.FRAGMENT_SPREAD ? fragments.get(selection.name.value) : selection)
          ?.selectionSet,
        depth + 1,
      );
    }
  };
  for (const node of definitions) if (node.kind === Kind.OPERATION_DEFINITION) visit(node.selectionSet, 0);
}
