import { type Caller, OPERATOR } from '@wdgrid/engine';
import { errorResponse, type Filter, type HttpRequest } from '@wdgrid/http';

/** A request's attribute, which the edge sets in a grid with teams: its caller's team, or null for the operator. */
export const TEAM_ATTRIBUTE = 'wdgrid.team';

/** Throws if the grid has teams, and the request has lost its attribute. */
export type CallerOf = (request: HttpRequest) => Caller;

export const FOR_OPERATOR = "Only the grid's operator may do this, and these are a team's credentials";

export const operatorOnly =
  (callerOf: CallerOf): Filter =>
  (next) =>
  (request) =>
    callerOf(request) === OPERATOR ? next(request) : errorResponse(403, 'unknown error', FOR_OPERATOR);
