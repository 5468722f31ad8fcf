import { useEffect, useRef, useState } from 'preact/hooks';
import { ApiError, request } from '../api.js';
import { Problem } from './common.js';

export interface ActionProps {
  readonly label: string;
  readonly question: string;
  readonly method: 'POST' | 'DELETE';
  readonly path: string;
  onDone?(): void;
}

/** A button that asks before it changes the grid. */
export function Action(props: ActionProps) {
  const [isAsking, setAsking] = useState(false);
  return (
    <>
      <button type="button" onClick={() => setAsking(true)}>
        {props.label}
      </button>
      {isAsking && <Confirmation {...props} onClose={() => setAsking(false)} />}
    </>
  );
}

function Confirmation({ label, question, method, path, onDone, onClose }: ActionProps & { onClose(): void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const secret = useRef<HTMLInputElement>(null);
  const [failure, setFailure] = useState<Error>();
  const needsSecret = failure instanceof ApiError && failure.status === 403;
  const wasGiven = useRef(false);
  useEffect(() => dialog.current?.showModal(), []);
  useEffect(() => void (needsSecret && secret.current?.focus()), [needsSecret]);

  const submit = (event: Event) => {
    event.preventDefault();
    wasGiven.current = secret.current !== null;
    request(path, { method, headers: { 'X-Registration-Secret': secret.current?.value ?? '' } }).then(() => {
      dialog.current?.close();
      onDone?.();
    }, setFailure);
  };
  return (
    <dialog ref={dialog} onClose={onClose} aria-label={label}>
      <form onSubmit={submit}>
        <p>{question}</p>
        {needsSecret && (
          <label>
            Registration secret <input ref={secret} type="password" autocomplete="off" />
          </label>
        )}
        <Problem error={needsSecret && !wasGiven.current ? undefined : failure?.message} />
        <div class="row end">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button type="submit" class="danger">
            {label}
          </button>
        </div>
      </form>
    </dialog>
  );
}

export function EndSession({
  requestId,
  name,
  onDone,
}: {
  requestId: string;
  name: string;
  onDone?(): void;
}) {
  const question = `End ${name ? `"${name}"` : 'this session'}? Its test will fail.`;
  return (
    <Action
      label="End"
      question={question}
      method="DELETE"
      path={`api/sessions/${encodeURIComponent(requestId)}`}
      onDone={onDone}
    />
  );
}
