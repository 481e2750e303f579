import type { ComponentChildren, JSX } from 'preact';
import { useId, useRef } from 'preact/hooks';

interface ButtonProps {
  look?: 'primary' | 'danger' | 'quiet';
  isBusy?: boolean;
  /** For a screen reader, where the text alone does not say what the button acts on. */
  label?: string;
  /** Without one, it submits its form. */
  onClick?: () => void;
  children: ComponentChildren;
}

/** A busy button is not disabled, which would take the keyboard's focus from it. */
export function Button({ look, isBusy, label, onClick, children }: ButtonProps): JSX.Element {
  return (
    <button type={onClick ? 'button' : 'submit'} class={look} aria-label={label} aria-busy={isBusy} onClick={onClick}>
      {children}
    </button>
  );
}

interface ConfirmProps extends ButtonProps {
  question: string;
  consequence: string;
  onClick: () => void;
}

/** A button that asks before it acts. */
export function ConfirmButton({ question, consequence, onClick, ...button }: ConfirmProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  function confirm(): void {
    dialog.current?.close();
    onClick();
  }
  return (
    <>
      <Button {...button} onClick={() => dialog.current?.showModal()} />
      <dialog ref={dialog} aria-labelledby={id}>
        <h2 id={id}>{question}</h2>
        <p>{consequence}</p>
        <div class="row">
          <Button onClick={() => dialog.current?.close()}>Cancel</Button>
          <Button look={button.look ?? 'primary'} onClick={confirm}>
            {button.children}
          </Button>
        </div>
      </dialog>
    </>
  );
}

export function Form(props: { class?: string; onSubmit: () => void; children: ComponentChildren }): JSX.Element {
  function submit(event: Event): void {
    event.preventDefault();
    props.onSubmit();
  }
  return (
    <form class={props.class} onSubmit={submit}>
      {props.children}
    </form>
  );
}

interface FieldProps {
  label: string;
  value: string;
  onChange(value: string): void;
  type?: 'text' | 'password' | 'search' | 'date' | 'multiline';
  /** Makes it a choice: each value with its text. */
  options?: [string, string][];
  /** The id of a `<datalist>`. */
  list?: string;
  placeholder?: string;
  hint?: string;
  error?: string;
  isRequired?: boolean;
}

function Control({ id, ...field }: FieldProps & { id: string }): JSX.Element {
  const { value, type = 'text', options, list, placeholder, error } = field;
  const common = {
    id,
    value,
    required: field.isRequired,
    'aria-invalid': error !== undefined,
    'aria-describedby': (error ?? field.hint) && `${id}-note`,
    onInput: (event: { currentTarget: { value: string } }) => field.onChange(event.currentTarget.value),
  };
  // Browsers ignore `off` on a password, and could fill in the user's API key as a source's credential.
  const autocomplete = type === 'password' ? 'new-password' : 'off';
  // A browser's spelling check may send the text to its maker.
  const typed = { ...common, placeholder, spellcheck: false, autocomplete, autocapitalize: 'off' } as const;
  if (type === 'multiline') return <textarea {...typed} rows={3} />;
  if (!options) return <input {...typed} type={type} list={list} />;
  return (
    <select {...common}>
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function Field(field: FieldProps): JSX.Element {
  const id = useId();
  const note = field.error ?? field.hint;
  return (
    <div class={field.type === 'multiline' ? 'field wide' : 'field'}>
      <label for={id} class={field.isRequired ? 'required' : undefined}>
        {field.label}
      </label>
      <Control id={id} {...field} />
      {note && (
        <small id={`${id}-note`} class={field.error ? 'fault' : 'muted'}>
          {note}
        </small>
      )}
    </div>
  );
}

/** Options whose text is their value, after one for "none of them" if `blank` names it. */
export function optionsOf(values: readonly string[], blank?: string): [string, string][] {
  const options = values.map((value): [string, string] => [value, value]);
  return blank === undefined ? options : [['', blank], ...options];
}

export function Suggestions({ id, values }: { id: string; values: string[] }): JSX.Element {
  return (
    <datalist id={id}>
      {[...new Set(values)].map((value) => (
        <option key={value} value={value} />
      ))}
    </datalist>
  );
}
