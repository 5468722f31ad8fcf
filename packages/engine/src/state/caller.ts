/** Who asks: a team by its name, or the operator. In a grid without teams, everyone is the operator. */
export type Caller = string | null;

export const OPERATOR = null;

/** Whether something that belongs to this team, or to none, exists for the caller. */
export const sees = (caller: Caller, owned: { readonly team?: string | undefined } | undefined): boolean =>
  caller === OPERATOR || caller === owned?.team;
