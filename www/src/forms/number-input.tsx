import { useState } from "preact/hooks";

interface Props {
  label: string;
  value?: number;
  onChange: (value?: number) => void;
}

/** Left to the browser once it is shown: echoing a number back would eat a half-typed "1.0". */
export function NumberInput({ label, value, onChange }: Props) {
  const [first] = useState(value);
  return (
    <label class="field">
      {label}
      <input
        type="number"
        defaultValue={String(first ?? "")}
        step="any"
        onInput={({ currentTarget: input }) => onChange(input.value === "" ? undefined : input.valueAsNumber)}
      />
    </label>
  );
}
