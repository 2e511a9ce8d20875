/** Buttons and inputs. Whatever they start is awaited, shown as busy, and reported if it fails. */

import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { attempt, toast } from "../state/toast.ts";
import { Icon, type IconName } from "./icon.tsx";

function useAction(): [boolean, (action: () => unknown) => Promise<void>] {
  const [busy, setBusy] = useState(false);
  return [
    busy,
    async (action) => {
      if (busy) return;
      setBusy(true);
      // An error stays until it has been read, which trying again shows.
      if (toast.value?.failed) toast.value = undefined;
      await attempt(action);
      setBusy(false);
    },
  ];
}

interface ButtonProps {
  onClick: () => unknown;
  icon?: IconName;
  kind?: "primary" | "danger";
  disabled?: boolean;
  children: ComponentChildren;
}

export function Button({ onClick, icon, kind, disabled, children }: ButtonProps) {
  const [busy, run] = useAction();
  return (
    <button
      type="button"
      class={`button ${kind ?? ""}`}
      aria-busy={busy}
      aria-disabled={busy || disabled}
      disabled={disabled}
      onClick={() => run(onClick)}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function IconButton({ icon, label, onClick }: { icon: IconName; label: string; onClick: () => void }) {
  return (
    <button type="button" class="icon-button" aria-label={label} title={label} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

interface FileButtonProps {
  onFile: (...files: [File, ...File[]]) => unknown;
  icon: IconName;
  accept: string;
  capture?: "environment";
  multiple?: boolean;
  required?: boolean;
  children: ComponentChildren;
}

export function FileButton({ onFile, icon, children, ...input }: FileButtonProps) {
  const [busy, run] = useAction();
  return (
    <label class="button" aria-busy={busy}>
      <Icon name={icon} />
      {children}
      <input
        type="file"
        {...input}
        onChange={({ currentTarget }) => {
          const [first, ...rest] = currentTarget.files ?? [];
          // Or choosing the same file again would do nothing.
          currentTarget.value = "";
          // A file that comes while the last is still being read must not be dropped.
          if (first) (busy ? attempt : run)(() => onFile(first, ...rest));
        }}
      />
    </label>
  );
}

interface FormProps {
  onSubmit: () => unknown;
  action: string;
  disabled?: boolean;
  /** Goes beside the form's own button. */
  beside?: ComponentChildren;
  children: ComponentChildren;
}

export function Form({ onSubmit, action, disabled, beside, children }: FormProps) {
  const [busy, run] = useAction();
  return (
    <form
      class="stack"
      onSubmit={(event) => {
        event.preventDefault();
        run(onSubmit);
      }}
    >
      {children}
      <div class="submit">
        {beside}
        <button type="submit" class="button primary" aria-busy={busy} disabled={disabled}>
          {action}
        </button>
      </div>
    </form>
  );
}

interface InputProps<T> {
  label: string;
  value: T;
  onChange: (value: T) => unknown;
}

export function TextInput({
  label,
  value,
  onChange,
  ...rest
}: InputProps<string> & { maxLength: number; required?: boolean; list?: string }) {
  return (
    <label class="field">
      {label}
      <input type="text" value={value} onInput={(event) => onChange(event.currentTarget.value)} {...rest} />
    </label>
  );
}

export function TextArea({ label, value, onChange, maxLength }: InputProps<string> & { maxLength: number }) {
  return (
    <label class="field">
      {label}
      <textarea rows={3} value={value} maxLength={maxLength} onInput={(event) => onChange(event.currentTarget.value)} />
    </label>
  );
}

export function Select<T extends string>({
  label,
  value,
  onChange,
  options,
}: InputProps<T> & { options: [T, string][] }) {
  return (
    <label class="field">
      {label}
      <select value={value} onChange={(event) => onChange(event.currentTarget.value as T)}>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function Switch({ label, value, onChange, hint }: InputProps<boolean> & { hint?: string }) {
  const [busy, run] = useAction();
  // It shows what was asked for while that is under way, and the truth afterwards.
  const [asked, setAsked] = useState(value);
  return (
    <label class="switch">
      <span>
        {label}
        {hint && <small>{hint}</small>}
      </span>
      <input
        type="checkbox"
        checked={busy ? asked : value}
        aria-disabled={busy}
        onClick={(event) => busy && event.preventDefault()}
        onChange={({ currentTarget: { checked } }) => {
          setAsked(checked);
          run(() => onChange(checked));
        }}
      />
    </label>
  );
}

export function Swatch({ colour }: { colour: string }) {
  return <span class="swatch" style={{ background: colour }} />;
}
