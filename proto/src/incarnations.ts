/** The time tells apart two machines cloned from one image. The count copes with a clock that was set back. */
export function nextIncarnation(last: { readonly incarnation: number } | undefined): number {
  return Math.max(Date.now(), (last?.incarnation ?? 0) + 1);
}
